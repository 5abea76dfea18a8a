package bag

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"rosar/internal/recording/textfile"
)

// storageName splits a storage file's name into its stem, its number in a split
// bag, its extension and that of its compression.
var storageName = regexp.MustCompile(`(?s)^(.*?)(\d*)(\.mcap|\.db3)(\.zstd?|\.lz4)?$`)

// listFolder returns the paths of the storage files in the order of recording.
func (b *Bag) listFolder() ([]string, error) {
	found, err := storageFiles(b.path)
	if err != nil {
		return nil, err
	}
	metadataPath := filepath.Join(b.path, MetadataFile)
	text, err := textfile.Read(metadataPath, maxMetadata)
	if err == nil {
		b.metadata, err = parseMetadata(text)
	}
	listed := b.listed(found)
	switch {
	case len(listed) > 0:
		found = listed
	case len(found) == 0:
		return nil, fmt.Errorf("%s holds no .mcap or .db3 file; give the folder that ros2 bag record made", b.path)
	case stem(found[0]) != stem(found[len(found)-1]):
		return nil, fmt.Errorf("%s holds separate recordings, such as %s and %s; give one file", b.path, found[0], found[len(found)-1])
	case errors.Is(err, fs.ErrNotExist):
		b.warn("%s is missing, so the recording was probably cut short; reading the files in the folder", metadataPath)
	case err != nil:
		b.warn("%s is unusable (%v); reading the files in the folder", metadataPath, err)
	default:
		b.warn("none of the files that %s lists is there; reading the files in the folder", metadataPath)
		b.metadata = metadata{}
	}
	if b.metadata.Version > newestVersion {
		b.warn("%s has version %d, newer than the %d known; reading it all the same", metadataPath, b.metadata.Version, newestVersion)
	}
	for i, name := range found {
		found[i] = filepath.Join(b.path, name)
	}
	return found, nil
}

// listed returns the names in the metadata as they are found in the folder,
// where a file may have been packed or unpacked since. It returns nil if none is.
func (b *Bag) listed(found []string) []string {
	unlisted := map[string]string{}
	for _, name := range found {
		unlisted[unpackedName(name)] = name
	}
	var names []string
	seen, present := map[string]bool{}, false
	for _, name := range b.metadata.fileNames() {
		key := unpackedName(name)
		if other, ok := unlisted[key]; ok && !b.holds(name) {
			name = other
		}
		if delete(unlisted, key); !seen[key] {
			seen[key], names, present = true, append(names, name), present || b.holds(name)
		}
	}
	if !present {
		return nil
	}
	for _, name := range slices.Sorted(maps.Values(unlisted)) {
		b.warn("%s is not listed in %s and is left out; give that file by itself to read it", filepath.Join(b.path, name), MetadataFile)
	}
	return names
}

func (b *Bag) holds(name string) bool {
	info, err := os.Stat(filepath.Join(b.path, name))
	return err == nil && !info.IsDir()
}

// stem returns what the names of a split bag's storage files have in common.
func stem(name string) string { return storageName.FindStringSubmatch(name)[1] }

func unpackedName(name string) string {
	if m := storageName.FindStringSubmatch(name); m != nil {
		return m[1] + m[2] + m[3]
	}
	return name
}

// storageFiles returns the names of the storage files in a folder, part 2 before
// part 10. Of a file that was being compressed, it returns the original.
func storageFiles(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var matches [][]string
	for _, entry := range entries {
		if m := storageName.FindStringSubmatch(entry.Name()); m != nil && !entry.IsDir() && m[0][0] != '.' {
			matches = append(matches, m)
		}
	}
	slices.SortStableFunc(matches, func(a, b []string) int {
		i, _ := strconv.Atoi(a[2])
		j, _ := strconv.Atoi(b[2])
		return cmp.Or(cmp.Compare(a[1], b[1]), cmp.Compare(i, j))
	})
	var names []string
	for _, m := range matches {
		if len(names) == 0 || unpackedName(m[0]) != names[len(names)-1] {
			names = append(names, m[0])
		}
	}
	return names, nil
}
