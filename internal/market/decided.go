package market

import (
	"strconv"
	"strings"

	"lintel/internal/calendar"
)

// SaleNames returns a test of whether one of the names is sale i's. A name is a sale_id, or for sales that
// have none PROPERTY_ID@DATE or DATE@PRICE. The test returns the name that fits.
func SaleNames(names ...string) func(s *Sales, i int) (name string, ok bool) {
	type key struct {
		property string
		date     calendar.Date
		price    float64
	}
	ids, others := map[string]bool{}, map[key]string{}
	for _, name := range names {
		ids[name] = true
		if at := strings.LastIndexByte(name, '@'); at > 0 {
			if date, err := calendar.ParseDate(name[at+1:]); err == nil {
				others[key{property: name[:at], date: date}] = name
			} else if date, err := calendar.ParseDate(name[:at]); err == nil {
				if price, err := strconv.ParseFloat(name[at+1:], 64); err == nil {
					others[key{date: date, price: price}] = name
				}
			}
		}
	}
	return func(s *Sales, i int) (string, bool) {
		if id := s.ID.At(i); id != "" && ids[id] {
			return id, true
		}
		if len(others) == 0 {
			return "", false
		}
		if name, ok := others[key{property: s.PropertyID.At(i), date: s.Date.At(i)}]; ok {
			return name, true
		}
		name, ok := others[key{date: s.Date.At(i), price: s.Price.At(i)}]
		return name, ok
	}
}

// WithDecisions returns a view of the records with a committee's decision on each sale.
func (r *Records) WithDecisions(mark func(s *Sales, i int) Flag) *Records {
	view := *r
	view.Sales.Decided = Column[Flag]{}
	for i := range r.Sales.Len() {
		view.Sales.Decided.put(i, mark(&r.Sales, i))
	}
	return &view
}

// FilterByDate returns the records whose date passes a test, and all deletions. A sale has no series.
func (r *Records) FilterByDate(test func(series string, date calendar.Date) bool) *Records {
	part := &Records{Kind: r.Kind}
	var rows []int32
	for i := range r.Sales.Len() {
		if r.Sales.Delete.At(i) || test("", r.Sales.Date.At(i)) {
			rows = append(rows, int32(i))
		}
	}
	part.Sales.Take(&r.Sales, rows)
	for _, o := range r.Observations {
		if test(o.Series, o.Date) {
			part.Observations = append(part.Observations, o)
		}
	}
	return part
}
