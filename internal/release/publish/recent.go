package publish

import (
	"sync"

	"lintel/internal/store/blob"
)

// recent has the files that a step has lately put in the feed, and that the supplements are made from. A file is
// asked for by the hash that the ledger or the feed gives for it, so it is never stale.
type recent struct {
	mu    sync.Mutex
	files map[string]recentFile // by path
	size  int
}

type recentFile struct {
	hash string
	data []byte
}

// recentBytes is four times what the built-in indices need.
const recentBytes = 64 << 20

// keep remembers some of the given files, each in place of its earlier version.
func (r *recent) keep(files map[string][]byte, paths ...string) {
	for _, path := range paths {
		file := recentFile{blob.Hash(files[path]), files[path]}
		r.mu.Lock()
		if r.size += len(file.data) - len(r.files[path].data); r.files == nil || r.size > recentBytes {
			r.files, r.size = map[string]recentFile{}, len(file.data)
		}
		r.files[path] = file
		r.mu.Unlock()
	}
}

// get returns the file that has a path and a hash, if it was kept.
func (r *recent) get(path, hash string) (data []byte, ok bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if file, ok := r.files[path]; ok && file.hash == hash {
		return file.data, true
	}
	return nil, false
}
