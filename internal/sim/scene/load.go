package scene

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strconv"
	"strings"

	"rosar/config/scenes"
	"rosar/internal/recording/textfile"
)

const (
	// Format is the newest version of the scene file that this package reads.
	Format = 2
	// MaxFileSize is in bytes.
	MaxFileSize = 256 << 10
)

// Shipped returns the names of the built-in scenes, sorted.
func Shipped() []string {
	names, _ := fs.Glob(scenes.Files, "*.yaml") // fails only for a bad pattern
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, ".yaml")
	}
	return names
}

// Load returns the built-in scene of that name, or the [RandomRoom] for
// "random:SEED", or else reads a scene file or a nav2 map.yaml.
func Load(nameOrPath string) (*Scene, error) {
	if digits, ok := strings.CutPrefix(nameOrPath, "random:"); ok {
		seed, err := strconv.ParseUint(digits, 10, 64)
		if err != nil {
			return nil, fmt.Errorf("scene %q: the seed must be a whole number, as in random:7", nameOrPath)
		}
		return RandomRoom(seed), nil
	}
	raw, err := scenes.Files.ReadFile(nameOrPath + ".yaml")
	text := string(raw)
	if err != nil {
		text, err = textfile.Read(nameOrPath, MaxFileSize)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("scene %q is not built in (%s, random:SEED): %w", nameOrPath, strings.Join(Shipped(), ", "), err)
	}
	if err != nil {
		return nil, fmt.Errorf("scene: %w", err)
	}
	s, err := parse(text, filepath.Dir(nameOrPath))
	if err != nil {
		return nil, fmt.Errorf("scene %s: %w", nameOrPath, err)
	}
	return s, nil
}

// Parse reads the text of a scene file or a map.yaml. Files that it names are sought from the working directory.
func Parse(text string) (*Scene, error) { return parse(text, ".") }

func parse(text, folder string) (*Scene, error) {
	root, err := document(text)
	if err != nil {
		return nil, err
	}
	read := readScene
	if lookup(root, "image") != nil {
		read = readPlan
	}
	s, err := read(root, folder)
	if err != nil {
		return nil, err
	}
	if err := s.Validate(); err != nil {
		return nil, err
	}
	return s, nil
}
