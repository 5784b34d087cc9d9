package check

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sort"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/parallel"
	"lintel/internal/stats"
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
	rows     [][]int32 // by period, ascending
	roles    []method.Role
}

func newSurvey(sample method.Sample, schedule calendar.Schedule, from calendar.Period) *survey {
	s := &survey{Sample: sample, schedule: schedule, roles: make([]method.Role, sample.Len())}
	first := schedule.Previous(from).Last() + 1
	var periodOf []int32 // by day
	for p := from; !sample.To.Before(p); p = calendar.Next(schedule, p) {
		for first.Add(len(periodOf)) <= p.Last() {
			periodOf = append(periodOf, int32(len(s.periods)))
		}
		s.periods = append(s.periods, p)
	}
	parallel.Spans(sample.Len(), func(_, from, to int) {
		for i := from; i < to; i++ {
			if day := int(sample.Date.At(i) - first); 0 <= day && day < len(periodOf) {
				s.roles[i] = sample.Role(i)
			}
		}
	})
	sizes := make([]int, len(s.periods))
	for i, role := range s.roles {
		if role != method.NotSelected {
			sizes[periodOf[sample.Date.At(i)-first]]++
		}
	}
	for _, size := range sizes {
		s.rows = append(s.rows, make([]int32, 0, size))
	}
	for i, role := range s.roles {
		if role != method.NotSelected {
			n := periodOf[sample.Date.At(i)-first]
			s.rows[n] = append(s.rows[n], int32(i))
		}
	}
	return s
}

// salesOf gathers the sales of the nth period.
func (s *survey) salesOf(n int) []sale {
	first := s.schedule.Previous(s.periods[n]).Last() + 1
	sales := make([]sale, len(s.rows[n]))
	for at, row := range s.rows[n] {
		i := int(row)
		one := sale{row: row, day: int16(s.Date.At(i) - first), role: s.roles[i]}
		if s.NonMarketReason(i) == "" {
			price, area, perSqm := s.Price.At(i), s.Area.At(i), s.PricePerSqm.At(i)
			if perSqm == 0 && area > 0 {
				perSqm = price / area
			}
			for m, amount := range [...]float64{price, area, perSqm} {
				one.amounts[m] = float32(min(amount, 1e30))
			}
		}
		sales[at] = one
	}
	s.markDuplicates(sales)
	markOutliers(sales)
	return sales
}

// markDuplicates marks each sale that has the date, price, home and place of one before it. A column that
// one of the period's files lacks is left out.
func (s *survey) markDuplicates(sales []sale) {
	property, address, area, district := true, true, true, true
	for at := 0; at < len(sales); at = s.nextFile(sales, at) {
		file := &s.Deliveries[s.Origin(int(sales[at].row))].Sales
		property, address = property && !file.PropertyID.Empty(), address && !file.Address.Empty()
		area, district = area && !file.Area.Empty(), district && !file.District.Empty()
	}
	seen := market.NewHashSet(len(sales))
	for at := range sales {
		i := int(sales[at].row)
		hash := uint64(sales[at].day)
		mix := func(wanted bool, v uint64) {
			if wanted {
				hash = (hash>>29 ^ hash ^ v) * 0x9e3779b97f4a7c15
			}
		}
		mix(true, uint64(s.County.Code(i))<<16)
		mix(true, math.Float64bits(s.Price.At(i)))
		mix(district, uint64(s.District.Code(i)))
		mix(area, math.Float64bits(s.Area.At(i)))
		if property {
			mix(true, uint64(market.HashOf(s.PropertyID.At(i))))
		}
		if address {
			mix(true, uint64(market.HashOf(s.Address.At(i))))
		}
		sales[at].duplicate = seen.Add(hash)
	}
}

// nextFile returns the place of the first sale that is from a later file than the one at a place.
func (s *survey) nextFile(sales []sale, at int) int {
	file := s.Origin(int(sales[at].row))
	return at + sort.Search(len(sales)-at, func(n int) bool { return s.Origin(int(sales[at+n].row)) > file })
}

// outlying is the factor from the period's median at which an amount is of another order.
const outlying = 8

func markOutliers(sales []sale) {
	var scratch []float64
	for m := range medianFigures {
		scratch = amountsOf(scratch, sales, m)
		middle := float32(stats.Select(scratch, 0.5))
		for at := 0; at < len(sales) && len(scratch) > 0; at++ {
			if v := sales[at].amounts[m]; v > 0 && (v > outlying*middle || v < middle/outlying) {
				sales[at].outlier = true
			}
		}
	}
}

func amountsOf(scratch []float64, sales []sale, m int) []float64 {
	scratch = scratch[:0]
	for i := range sales {
		if v := sales[i].amounts[m]; v > 0 {
			scratch = append(scratch, float64(v))
		}
	}
	return scratch
}

// groups visits the nth period's sales: each contributor's, and then each segment of those, which lasts only for the visit.
func (s *survey) groups(sales []sale, visit func(contributor, segment string, sales []sale)) {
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
	sorted := make([]sale, len(sales))
	for _, name := range slices.Sorted(maps.Keys(byContributor)) {
		visit(name, "", byContributor[name])
		for c, column := range []*market.Coded{&s.County, &s.District, &s.Type} {
			if column.Empty() {
				continue
			}
			for code, some := range byCode(byContributor[name], column, sorted) {
				if code > 0 && len(some) > 0 {
					visit(name, []string{"county ", "district ", "property type "}[c]+column.Name(code), some)
				}
			}
		}
	}
}

// byCode sorts sales by a column, into some memory.
func byCode(sales []sale, column *market.Coded, memory []sale) [][]sale {
	groups, sizes := make([][]sale, column.Codes()), make([]int, column.Codes())
	for i := range sales {
		sizes[column.Code(int(sales[i].row))]++
	}
	for code, size := range sizes {
		if size == len(sales) {
			groups[code] = sales
			return groups
		}
		groups[code], memory = memory[:0:size], memory[size:]
	}
	for _, one := range sales {
		code := column.Code(int(one.row))
		groups[code] = append(groups[code], one)
	}
	return groups
}

// unnamed is the contributor of a back-test's files, if they have none.
const unnamed = "-"

// cells measures the nth period. The first is of all its sales.
func (s *survey) cells(n int) []cell {
	sales, period := s.salesOf(n), s.periods[n]
	first := s.schedule.Previous(period).Last() + 1
	scratch := make([]float64, 0, len(sales))
	cells := []cell{measure(sales, first, period.Last(), scratch)}
	s.groups(sales, func(contributor, segment string, some []sale) {
		c := cells[0]
		if len(some) < len(sales) {
			c = measure(some, first, period.Last(), scratch)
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
	s.groups(sales, add)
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
