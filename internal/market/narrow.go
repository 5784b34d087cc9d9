package market

import (
	"cmp"
	"math/bits"
	"slices"
	"sync"

	"lintel/internal/calendar"
	"lintel/internal/parallel"
)

// Unneeded returns the titles of the files' columns that cannot bear on the query's results. Those are the further columns that it does not name,
// unless a row without an id may be the copy of another file's, since copies are told by all their columns.
func (q Query) Unneeded(files []File) (titles []string) {
	if q.Purpose == Everything || len(files) > 1 && slices.ContainsFunc(files, func(f File) bool { return f.Outline().Anonymous }) {
		return nil
	}
	for _, f := range files {
		for _, title := range f.Outline().Filled {
			if _, inSchema := Schema.Find(title); !inSchema && !slices.Contains(q.Further.Keys(), title) && !slices.Contains(titles, title) {
				titles = append(titles, title)
			}
		}
	}
	return titles
}

// Narrowed returns each file's rows that can bear on the query's results, or nil if those may be most of them. They are the rows of its area,
// the other sales of those homes, and the rows that have the id of any of these. A home that is known by its address lies in one county.
// The query's [Purpose] may need fewer.
//
// A few more keep the notes as they are: those of a county that may be a selected one under another code, and one for each column of a file.
func (q Query) Narrowed(files []File) ([]*Records, error) {
	n := &narrowing{files: files, unneeded: q.Unneeded(files), area: func(string) bool { return true }}
	if q.Purpose == Everything || !n.plan(q) {
		return nil, nil
	}
	n.each(n.keepSelected)
	if q.Purpose == Determining {
		n.keepAlike(HomeID)
	}
	for _, p := range n.parts {
		for _, row := range p.Examples {
			p.keep(int(row))
		}
	}
	if q.Purpose != Sifting {
		n.keepAlike(SaleID)
	}
	if n.each(n.takeKept); n.failure != nil {
		return nil, n.failure
	}
	return n.joined(), nil
}

// narrowing is a search for the rows that a query needs.
type narrowing struct {
	files    []File
	unneeded []string
	area     func(county string) bool
	from     calendar.Date
	parts    []*searchedPart
	failure  error // the first; no step is taken after it
}

type searchedPart struct {
	Part
	file, number int
	selects      bool      // it may have rows of the area and the dates
	early        bool      // it comes before all those, and only later rows matter
	rows         *Numbered // if it has been read; in the end, only those that are kept
	kept         []bool    // nil for none
	count        int
}

func (p *searchedPart) keep(row int) {
	if p.kept == nil {
		p.kept = make([]bool, p.Rows)
	}
	if !p.kept[row] {
		p.kept[row] = true
		p.count++
	}
}

// plan finds the parts that may have selected rows, from the outlines alone. It reports whether narrowing is safe, and worth its while.
func (n *narrowing) plan(q Query) bool {
	counties := map[string]Extent{}
	for _, f := range n.files {
		for name, county := range f.Outline().Counties {
			counties[name] = counties[name].with(county)
		}
	}
	if inArea := q.inArea(); inArea != nil && sameIdentities(n.files) {
		n.area = withSuccessors(counties, inArea)
	}
	if q.Purpose == Counting {
		n.from = q.From
	}
	var wanted []string
	all, inArea, inParts := 0, 0, 0
	for name, county := range counties {
		if all += county.Sales; n.area(name) {
			wanted, inArea = append(wanted, name), inArea+county.Sales
		}
	}
	slices.Sort(wanted)
	for file, f := range n.files {
		for number, part := range f.Outline().Parts {
			at, _ := slices.BinarySearch(wanted, part.Counties[0])
			p := &searchedPart{Part: part, file: file, number: number}
			if p.selects = part.Sales > 0 && part.Last >= n.from && at < len(wanted) && wanted[at] <= part.Counties[1]; p.selects {
				inParts += part.Sales
			}
			n.parts = append(n.parts, p)
		}
	}
	if first := slices.IndexFunc(n.parts, func(p *searchedPart) bool { return p.selects }); q.Purpose == Counting {
		for first > 0 && n.parts[first].Interleaved {
			first--
		}
		for _, p := range n.parts[:max(first, 0)] { // No row replaces a later one.
			p.early = true
		}
	}
	// With no sale, a determination's error names the counties that there are.
	return min(inArea, inParts) <= all/2 && (inArea > 0 || q.Purpose != Determining)
}

// sameIdentities reports whether a county and a home's id are in all files or in none. Otherwise a row can be the copy of one that
// has another place, and take its values from that.
func sameIdentities(files []File) bool {
	kinds := map[[2]bool]bool{}
	for _, f := range files {
		if o := f.Outline(); len(o.Counties) > 0 {
			kinds[[2]bool{o.has("county"), o.has(string(HomeID))}] = true
		}
	}
	return len(kinds) == 1
}

// each takes a step for every part, on all processors.
func (n *narrowing) each(step func(*searchedPart) error) {
	if n.failure == nil {
		failures := make([]error, len(n.parts))
		parallel.Each(len(n.parts), func(_, at int) { failures[at] = step(n.parts[at]) })
		n.failure = cmp.Or(failures...)
	}
}

func (n *narrowing) read(p *searchedPart) (err error) {
	if p.rows == nil {
		p.rows, err = n.files[p.file].Read(p.number, n.unneeded)
	}
	return err
}

// keepSelected keeps the rows of the area and the dates. A deletion has neither, and is kept only for its id.
func (n *narrowing) keepSelected(p *searchedPart) error {
	if !p.selects {
		return nil
	}
	if err := n.read(p); err != nil {
		return err
	}
	inArea := p.rows.County.byCode(n.area)
	for row, day := range p.rows.Date.values {
		if day != 0 && day >= n.from && inArea(row) {
			p.keep(row)
		}
	}
	return nil
}

// keepAlike keeps each row that has the identity of one that is kept. Should two hashes agree by chance, the extra row does no harm.
func (n *narrowing) keepAlike(id Identity) {
	hashesOf := func(p *searchedPart) ([]uint64, error) {
		if !n.files[p.file].Outline().has(string(id)) {
			return nil, nil
		}
		return n.files[p.file].Hashes(p.number, id)
	}
	if !slices.ContainsFunc(n.files, func(f File) bool { return f.Outline().has(string(id)) }) {
		return
	}
	kept := 0
	for _, p := range n.parts {
		kept += p.count
	}
	// Nearly every row is unlike those kept. A filter with a bit for each hash tells so sooner than the set.
	const bitsEach = 32
	seen, filter := NewHashSet(kept), make([]uint64, 1<<bits.Len(uint(kept*bitsEach/64)))
	mask := uint64(len(filter) - 1)
	var adding sync.Mutex
	n.each(func(p *searchedPart) error {
		if p.count == 0 {
			return nil
		}
		hashes, err := hashesOf(p)
		adding.Lock()
		defer adding.Unlock()
		for row, hash := range hashes {
			if p.kept[row] && hash != 0 {
				filter[hash/64&mask] |= 1 << (hash % 64)
				seen.Add(hash)
			}
		}
		return err
	})
	n.each(func(p *searchedPart) error {
		if p.count == p.Rows || p.early {
			return nil
		}
		hashes, err := hashesOf(p)
		for row, hash := range hashes {
			if filter[hash/64&mask]>>(hash%64)&1 != 0 && hash != 0 && seen.Has(hash) {
				p.keep(row)
			}
		}
		return err
	})
}

func (n *narrowing) takeKept(p *searchedPart) error {
	if p.count == 0 {
		p.rows = nil
		return nil
	}
	if err := n.read(p); err != nil || p.count == p.Rows {
		return err
	}
	rows, kept := make([]int32, 0, p.count), &Numbered{Places: make([]int32, 0, p.count)}
	for row, keep := range p.kept {
		if keep {
			rows, kept.Places = append(rows, int32(row)), append(kept.Places, p.rows.Place(row))
		}
	}
	kept.Take(&p.rows.Sales, rows)
	p.rows = kept
	return nil
}

// joined returns the kept rows of each file, in their order.
func (n *narrowing) joined() []*Records {
	records := make([]*Records, len(n.files))
	tables := make([][]*Sales, len(n.files))
	// The parts that are interleaved are put in order together.
	var run []*Numbered
	for at, p := range n.parts {
		if p.rows != nil {
			run, p.rows = append(run, p.rows), nil
		}
		if (at+1 == len(n.parts) || !n.parts[at+1].Interleaved) && len(run) > 0 {
			tables[p.file] = append(tables[p.file], inOrder(run))
			run = run[:0]
		}
	}
	for file := range records {
		records[file] = &Records{Kind: KindSales, Sales: *endToEnd(tables[file])}
	}
	return records
}
