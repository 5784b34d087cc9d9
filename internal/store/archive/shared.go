package archive

import (
	"maps"
	"sync"
	"weak"

	"lintel/internal/market"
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

// Shared lets the archives of one process use the large files of rows that another has read and checked. It keeps none of them
// in memory: a file lasts from one index to the next only if the garbage collector has not had it in between. The zero value is ready, and nil shares nothing.
type Shared struct {
	lock  sync.Mutex
	files map[string]weak.Pointer[rows]
}

func (s *Shared) get(hash string) *rows {
	if s == nil {
		return nil
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	return s.files[hash].Value()
}

func (s *Shared) put(hash string, file *rows) {
	if s == nil || file.Sales.Len() < leastShared {
		return
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	maps.DeleteFunc(s.files, func(_ string, p weak.Pointer[rows]) bool { return p.Value() == nil })
	if s.files == nil {
		s.files = map[string]weak.Pointer[rows]{}
	}
	s.files[hash] = weak.Make(file)
}
