package check

import (
	"cmp"
	"maps"
	"slices"
	"sort"

	"lintel/internal/calendar"
	"lintel/internal/large"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/parallel"
)

// sale is what the figures need of one.
type sale struct {
	amounts            [len(medianFigures)]float32 // zero where unknown
	row                int32
	day                int16 // of the period, from 0
	role               method.Role
	outlier, duplicate bool
}

// survey is a sample's selected sales, by period.
type survey struct {
	method.Sample
	schedule calendar.Schedule
	periods  []calendar.Period
	rows     []int32 // by period, and then ascending
	ends     []int32 // the bounds of each period's
	roles    []method.Role
}

func newSurvey(sample method.Sample, schedule calendar.Schedule, from calendar.Period) *survey {
	s := &survey{Sample: sample, schedule: schedule, roles: large.Zeros[method.Role](sample.Len())}
	first := schedule.Previous(from).Last() + 1
	var periodOf []int32 // by day
	for p := from; !sample.To.Before(p); p = calendar.Next(schedule, p) {
		for first.Add(len(periodOf)) <= p.Last() {
			periodOf = append(periodOf, int32(len(s.periods)))
		}
		s.periods = append(s.periods, p)
	}
	placeOf := func(row int) int32 { // of its period, or -1
		if day := uint(sample.Date.At(row) - first); day < uint(len(periodOf)) {
			return periodOf[day]
		}
		return -1
	}
	// The rows are dealt by period in two passes. Each span has a count for each period, and then its next place.
	next := make([][]int32, (sample.Len()+parallel.Span-1)/parallel.Span)
	parallel.Spans(sample.Len(), func(_, from, to int) {
		counts := make([]int32, len(s.periods))
		for row := from; row < to; row++ {
			if n := placeOf(row); n >= 0 {
				if s.roles[row] = sample.Role(row); s.roles[row] != method.NotSelected {
					counts[n]++
				}
			}
		}
		next[from/parallel.Span] = counts
	})
	s.ends = make([]int32, len(s.periods)+1)
	for n := range s.periods {
		end := s.ends[n]
		for _, span := range next {
			span[n], end = end, end+span[n]
		}
		s.ends[n+1] = end
	}
	s.rows = large.Zeros[int32](int(s.ends[len(s.periods)]))
	parallel.Spans(sample.Len(), func(_, from, to int) {
		for row, span := from, next[from/parallel.Span]; row < to; row++ {
			if s.roles[row] != method.NotSelected {
				at := &span[placeOf(row)]
				s.rows[*at] = int32(row)
				*at++
			}
		}
	})
	return s
}

// nextFile returns the place of the first sale that is from a later file than the one at a place.
func (s *survey) nextFile(sales []sale, at int) int {
	file := s.Origin(int(sales[at].row))
	return at + sort.Search(len(sales)-at, func(n int) bool { return s.Origin(int(sales[at+n].row)) > file })
}

// groups visits the nth period's sales: each contributor's, and then each segment of those, which lasts only for the visit.
func (s *survey) groups(sales []sale, memory *scratch, visit func(contributor, segment string, sales []sale)) {
	byContributor := map[string][]sale{}
	for at, next := 0, 0; at < len(sales); at = next {
		next = s.nextFile(sales, at)
		name := cmp.Or(s.Deliveries[s.Origin(int(sales[at].row))].Contributor, unnamed)
		if earlier := byContributor[name]; earlier == nil {
			byContributor[name] = sales[at:next:next]
		} else {
			byContributor[name] = append(earlier, sales[at:next]...)
		}
	}
	memory.sorted = slices.Grow(memory.sorted[:0], len(sales))
	for _, name := range slices.Sorted(maps.Keys(byContributor)) {
		visit(name, "", byContributor[name])
		for c, column := range []*market.Coded{&s.County, &s.District, &s.Type} {
			if column.Empty() {
				continue
			}
			for code, some := range byCode(byContributor[name], column, memory.sorted[:len(sales)]) {
				if code > 0 && len(some) > 0 {
					visit(name, []string{"county ", "district ", "property type "}[c]+column.Name(code), some)
				}
			}
		}
	}
}

// byCode sorts sales by a column, into some memory.
func byCode(sales []sale, column *market.Coded, memory []sale) [][]sale {
	groups, next := make([][]sale, column.Codes()), make([]int, column.Codes())
	if code := column.Code(int(sales[0].row)); !slices.ContainsFunc(sales, func(one sale) bool { return column.Code(int(one.row)) != code }) {
		groups[code] = sales
		return groups
	}
	for i := range sales {
		next[column.Code(int(sales[i].row))]++
	}
	end := 0
	for code, size := range next {
		groups[code], next[code], end = memory[end:end+size], end, end+size
	}
	for i := range sales {
		at := &next[column.Code(int(sales[i].row))]
		memory[*at] = sales[i]
		*at++
	}
	return groups
}

// unnamed is the contributor of a back-test's files, if they have none.
const unnamed = "-"

// cells measures the nth period. The first is of all its sales.
func (s *survey) cells(n int, memory *scratch) []cell {
	sales, all := s.salesOf(n, memory)
	first, last := s.schedule.Previous(s.periods[n]).Last()+1, s.periods[n].Last()
	cells := []cell{measure(sales, first, last, all)}
	s.groups(sales, memory, func(contributor, segment string, some []sale) {
		c := cells[0]
		if len(some) < len(sales) {
			c = measure(some, first, last, s.mediansOf(some, memory))
		}
		c.contributor, c.segment = contributor, segment
		cells = append(cells, c)
	})
	return cells
}

// uploadsOf returns the files that gave a cell the sales that pass a test, the latest first. It prefers those
// that no release has seen.
func (s *survey) uploadsOf(sales []sale, c cell, test func(sale) bool) []string {
	var files []int
	add := func(contributor, segment string, some []sale) {
		for _, one := range some {
			if contributor == c.contributor && segment == c.segment && test(one) {
				files = append(files, s.Origin(int(one.row)))
			}
		}
	}
	add("", "", sales)
	s.groups(sales, &scratch{}, add)
	slices.Sort(files)
	var fresh, seen []string
	for _, file := range slices.Backward(slices.Compact(files)) {
		if d := s.Deliveries[file]; d.Released {
			seen = append(seen, d.Upload)
		} else {
			fresh = append(fresh, d.Upload)
		}
	}
	if len(fresh) == 0 {
		return seen
	}
	return fresh
}
