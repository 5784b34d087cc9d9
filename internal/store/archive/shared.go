package archive

import (
	"maps"
	"sync"
	"time"

	"lintel/internal/store/canonical"
	"lintel/internal/store/ledger"
)

// Shared lets the archives of one process use the large files of rows that another has read and checked. The zero value is ready, and nil shares nothing.
type Shared struct {
	lock  sync.Mutex
	files map[string]*file
	idle  *time.Timer
}

const (
	sharedFor  = 30 * time.Second // how long files stay in memory when no index asks for any
	mostOthers = 5_000_000        // sales that stay beside those that an index reads
)

// take returns those of some submissions' files that are in memory. If much else is to be read, it lets go of all the others, to make room.
func (s *Shared) take(submissions []ledger.Submission) map[string]*file {
	if s == nil {
		return nil
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	found, lacking := map[string]*file{}, int64(0)
	for _, one := range submissions {
		if f := s.files[one.Rows]; f != nil {
			found[one.Rows] = f
			s.idle.Reset(sharedFor)
		} else {
			lacking += one.Bytes
		}
	}
	if lacking > largestMember || s.othersThan(found) > mostOthers {
		s.files = maps.Clone(found)
	}
	return found
}

// othersThan counts the sales in memory that are not those of some files.
func (s *Shared) othersThan(files map[string]*file) (sales int) {
	for hash, f := range s.files {
		if files[hash] == nil {
			sales += f.rows
		}
	}
	return sales
}

func (s *Shared) put(hash string, f *file) {
	if s == nil || f.rows < canonical.LeastLaidOut {
		return
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.files == nil {
		s.files = map[string]*file{}
	}
	if s.files[hash] = f; s.idle == nil {
		s.idle = time.AfterFunc(sharedFor, func() {
			s.lock.Lock()
			defer s.lock.Unlock()
			s.files = nil
		})
	}
	s.idle.Reset(sharedFor)
}
