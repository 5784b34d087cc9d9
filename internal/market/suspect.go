package market

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
)

// Suspicion is a set of ways in which a sale may not be what it seems.
type Suspicion uint8

// The suspicions. A definition's key drop has their names.
const (
	SharedDeed    Suspicion = 1 << iota // its price is that of a deed of several parcels
	BeforeBuilt                         // the home did not stand yet
	LeadingZeros                        // its id is another sale's, but for leading zeros
	StrayDate                           // it is dated long after the rest
	RecordedAgain                       // it repeats the home's sale before

	AllSuspicions = RecordedAgain<<1 - 1
)

var suspicions = []struct {
	Suspicion
	name, finding, remedy string
}{
	{SharedDeed, "shared_deed", "look like parcels of one deed, each with the deed's whole price", "are left out"},
	{BeforeBuilt, "before_built", "are dated before the year_built of their home, as that of a lot is", "are left out"},
	{LeadingZeros, "leading_zeros", "have a property_id that others have with more leading zeros", "are matched without the zeros"},
	{StrayDate, "stray_date", "are dated long after the rest, as if the year were mistyped", "are left out"},
	{RecordedAgain, "recorded_again", "repeat the price of their home's sale before, as a deed does that is recorded again", "are left out"},
}

// Names lists the suspicions of a set.
func (s Suspicion) Names() (names []string) {
	for _, kind := range suspicions {
		if s&kind.Suspicion != 0 {
			names = append(names, kind.name)
		}
	}
	return names
}

// ParseSuspicions is the inverse of [Suspicion.Names].
func ParseSuspicions(names []string) (s Suspicion, err error) {
	for _, name := range names {
		at := slices.Index(AllSuspicions.Names(), name)
		if at < 0 {
			return 0, fmt.Errorf("%q is not one of %s", name, strings.Join(AllSuspicions.Names(), ", "))
		}
		s |= suspicions[at].Suspicion
	}
	return s, nil
}

// Rule states what becomes of the sales with these suspicions, after a space. It is empty if there are none.
func (s Suspicion) Rule() (rule string) {
	for _, kind := range suspicions {
		if s&kind.Suspicion != 0 {
			rule += fmt.Sprintf(" Sales that %s, %s.", kind.finding, kind.remedy)
		}
	}
	return rule
}

func (s Suspicion) reason() string { return suspicions[bits.TrailingZeros8(uint8(s))].name }

// suspects is a search for suspect sales.
type suspects struct {
	Reconciled
	query Query
	homes *Sales // by home
	marks []Suspicion
	// inArea tests a row. How common a price or a suspicion is goes by these alone, so that other counties' sales need not be read.
	inArea func(row int) bool
	// every is 1, or else the search covers one in so many homes and prices, and only estimates the counts.
	every sampling
}

// suspect marks the sales with some suspicions.
func (q Query) suspect(sales Reconciled, kinds Suspicion, every uint32) []Suspicion {
	s := &suspects{Reconciled: sales, query: q, homes: sales.Sales, marks: make([]Suspicion, sales.Len()), every: oneIn(every)}
	if s.inArea = func(int) bool { return true }; q.inArea() != nil {
		s.inArea = sales.County.byCode(q.inArea())
	}
	if kinds&StrayDate != 0 {
		s.markStrayDates()
	}
	if kinds&^StrayDate == 0 {
		return s.marks
	}
	s.homes = sales.ByHome()
	s.markByHome()
	if kinds&SharedDeed != 0 {
		s.markSharedDeeds()
	}
	return s.marks
}

// sampling takes one hash in so many.
type sampling struct {
	n       uint32
	inverse uint64
}

func oneIn(n uint32) sampling { return sampling{n, math.MaxUint64/uint64(n) + 1} }

// takes is hash%n == 0 without the division, as Lemire, Kaser and Kurz give it.
func (s sampling) takes(hash uint32) bool { return uint64(hash)*s.inverse <= s.inverse-1 }

// dropSuspects returns a view of the sales with the suspects marked that the query drops.
func (q Query) dropSuspects(sales Reconciled) Reconciled {
	if sales.query = q; q.Drop == 0 {
		return sales
	}
	view, marks := *sales.Sales, q.suspect(sales, q.Drop, 1)
	sales.Sales, sales.whole, sales.suspects = &view, sales.Sales, marks
	for row, mark := range marks {
		view.withoutZeros = view.withoutZeros || mark&q.Drop&LeadingZeros != 0
		view.dropped.put(row, mark&q.Drop&^LeadingZeros)
	}
	return sales
}

// SuspectNotes tells of the selected sales that are suspect, and of what became of them. Examples name single sales, so they
// are not for the public.
func (s Reconciled) SuspectNotes(examples bool) (notes []string) {
	const searchedWhole = 1 << 18
	q := s.query
	if s.whole != nil {
		s.Sales = s.whole
	}
	every := uint32(s.Len()/searchedWhole + 1)
	marks := q.suspect(s, AllSuspicions&^q.Drop, every)
	selected, found := q.Select.In(s.Sales), make([][]int, len(suspicions))
	for row, mark := range marks {
		if mark &^= q.Drop; s.suspects != nil {
			mark |= s.suspects[row] & q.Drop
		}
		for n := 0; mark != 0 && n < len(suspicions) && selected(row); n++ {
			if mark&suspicions[n].Suspicion != 0 {
				found[n] = append(found[n], row)
			}
		}
	}
	for n, kind := range suspicions {
		if len(found[n]) == 0 {
			continue
		}
		count, outcome := fmt.Sprint(len(found[n])), "they "+kind.remedy
		if q.Drop&kind.Suspicion == 0 {
			if outcome = fmt.Sprintf("with %s under the key drop, %s", kind.name, outcome); every > 1 && kind.Suspicion != StrayDate {
				count = fmt.Sprint("about ", len(found[n])*int(every))
			}
		}
		if examples {
			count += ", such as " + s.examples(found[n])
		}
		notes = append(notes, fmt.Sprintf("sales that %s: %s; %s", kind.finding, count, outcome))
	}
	return notes
}

// examples describes the dates and prices of some rows that add up to the most.
func (s *Sales) examples(rows []int) string {
	const shown = 3
	type deed struct{ row, sales int }
	slices.SortStableFunc(rows, func(a, b int) int {
		return cmp.Or(cmp.Compare(s.Price.At(b), s.Price.At(a)), cmp.Compare(s.Date.At(a), s.Date.At(b)))
	})
	var deeds []deed
	for n, row := range rows {
		if n == 0 || s.Price.At(row) != s.Price.At(rows[n-1]) || s.Date.At(row) != s.Date.At(rows[n-1]) {
			deeds = append(deeds, deed{row: row})
		}
		deeds[len(deeds)-1].sales++
	}
	slices.SortStableFunc(deeds, func(a, b deed) int {
		return cmp.Compare(float64(b.sales)*s.Price.At(b.row), float64(a.sales)*s.Price.At(a.row))
	})
	var texts []string
	for _, d := range deeds[:min(len(deeds), shown)] {
		text := fmt.Sprintf("%s at %.0f", s.Date.At(d.row), s.Price.At(d.row))
		if name := cmp.Or(s.PropertyID.At(d.row), s.Address.At(d.row), s.ID.At(d.row)); d.sales > 1 {
			text += fmt.Sprintf(" (%d rows)", d.sales)
		} else if name != "" {
			text += fmt.Sprintf(" (%.40s)", name)
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, ", ")
}
