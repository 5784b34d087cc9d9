package archive

import (
	"maps"
	"sync"
	"time"

	"lintel/internal/market"
	"lintel/internal/store/ledger"
)

// leastShared is the number of sales from which a file is worth sharing, and from which an index's files are worth narrowing.
const leastShared = 20_000

// rows is a file of rows in memory.
type rows struct {
	*market.Records
	digest func() *market.Digest
}

func rowsOf(records *market.Records) *rows {
	return &rows{records, sync.OnceValue(func() *market.Digest { return market.NewDigest(records) })}
}

// Shared lets the archives of one process use the large files of rows that another has read and checked. The zero value is ready, and nil shares nothing.
type Shared struct {
	lock  sync.Mutex
	files map[string]*rows
	idle  *time.Timer
}

const (
	sharedFor  = 30 * time.Second // how long files stay in memory when no index asks for any
	mostOthers = 5_000_000        // sales that stay beside those that an index reads
)

// take returns those of some submissions' files that are in memory. If much else is to be read, it lets go of all the others, to make room.
func (s *Shared) take(submissions []ledger.Submission) map[string]*rows {
	if s == nil {
		return nil
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	found, lacking := map[string]*rows{}, int64(0)
	for _, one := range submissions {
		if file := s.files[one.Rows]; file != nil {
			found[one.Rows] = file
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
func (s *Shared) othersThan(files map[string]*rows) (sales int) {
	for hash, file := range s.files {
		if files[hash] == nil {
			sales += file.Sales.Len()
		}
	}
	return sales
}

func (s *Shared) put(hash string, file *rows) {
	if s == nil || file.Sales.Len() < leastShared {
		return
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.files == nil {
		s.files = map[string]*rows{}
	}
	if s.files[hash] = file; s.idle == nil {
		s.idle = time.AfterFunc(sharedFor, func() {
			s.lock.Lock()
			defer s.lock.Unlock()
			s.files = nil
		})
	}
	s.idle.Reset(sharedFor)
}
