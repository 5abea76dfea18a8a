package atomicfile

import (
	"errors"
	"os"
	"sync"
)

// drafts holds the temporary files and folders that are being written.
var drafts struct {
	sync.Mutex
	paths     map[string]bool
	abandoned bool
}

// Draft calls create, which makes a temporary file or folder and returns its path,
// and has [Abandon] remove that. Call done once it is renamed or removed.
func Draft(create func() (string, error)) (done func(), err error) {
	drafts.Lock()
	defer drafts.Unlock()
	if drafts.abandoned {
		return nil, errors.New("the program is ending")
	}
	path, err := create()
	if err != nil {
		return nil, err
	}
	if drafts.paths == nil {
		drafts.paths = map[string]bool{}
	}
	drafts.paths[path] = true
	return func() {
		drafts.Lock()
		defer drafts.Unlock()
		delete(drafts.paths, path)
	}, nil
}

// Abandon removes every draft and refuses new ones. It is for a process that is
// about to exit while other goroutines may still be writing.
func Abandon() (err error) {
	drafts.Lock()
	defer drafts.Unlock()
	drafts.abandoned = true
	for path := range drafts.paths {
		// Moving a folder aside first keeps its writer from publishing what is left of it.
		if os.Rename(path, path+"~") == nil {
			err = errors.Join(err, os.RemoveAll(path+"~"))
		}
	}
	return err
}
