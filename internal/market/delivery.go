package market

import (
	"maps"
	"slices"
	"strings"
	"time"

	"lintel/internal/calendar"
)

// Kind says what a file holds.
type Kind string

// The kinds of file.
const (
	KindSales        Kind = "sales"
	KindObservations Kind = "observations"
)

// Records are the accepted rows of one file, in the file's order.
type Records struct {
	Kind         Kind
	Sales        Sales
	Observations []Observation
}

// Delivery is a file's records, with who sent them and when.
type Delivery struct {
	Contributor string
	Received    time.Time
	*Records
}

// StandingSales returns the sales that stand after the deliveries, taken in the order given.
//
// A row with an ID replaces or deletes the same contributor's earlier row with that ID. Rows without
// one are compared whole: equal rows in one file are different sales, and a later file of that
// contributor adds only the copies beyond those already known.
func StandingSales(deliveries []Delivery) *Sales {
	type named struct{ contributor, id string }
	type place struct{ delivery, row int }
	latest := map[named]place{}
	for d, delivery := range deliveries {
		for i := range delivery.Sales.Len() {
			if id := delivery.Sales.ID.At(i); id != "" {
				latest[named{delivery.Contributor, id}] = place{d, i}
			}
		}
	}

	type unnamed struct {
		contributor string
		sale        Sale
	}
	type copies struct{ known, inFile, delivery int }
	seen := map[unnamed]copies{}
	standing := &Sales{}
	for d, delivery := range deliveries {
		for i := range delivery.Sales.Len() {
			sale := delivery.Sales.At(i)
			stands := !sale.Delete
			if sale.ID != "" {
				stands = stands && latest[named{delivery.Contributor, sale.ID}] == place{d, i}
			} else if len(deliveries) > 1 {
				key := unnamed{delivery.Contributor, sale}
				c := seen[key]
				if c.delivery != d {
					c.delivery, c.inFile = d, 0
				}
				c.inFile++
				stands = stands && c.inFile > c.known
				c.known = max(c.known, c.inFile)
				seen[key] = c
			}
			if stands {
				standing.Append(sale)
			}
		}
	}
	return standing
}

// Observed is a set of series. Letter case does not matter in their names.
type Observed struct {
	names  map[string]string // as first spelled, by their upper case
	series map[string]Series
}

// Get returns a series, which is empty if there is none of that name.
func (o Observed) Get(name string) Series { return o.series[strings.ToUpper(name)] }

// Names lists the series, in order.
func (o Observed) Names() []string { return slices.Sorted(maps.Values(o.names)) }

// StandingSeries returns each series as it stands after the deliveries, taken in the order given:
// a later value for a series and date replaces the earlier one.
func StandingSeries(deliveries ...Delivery) Observed {
	standing := Observed{names: map[string]string{}, series: map[string]Series{}}
	values := map[string]map[calendar.Date]float64{}
	for _, delivery := range deliveries {
		for _, o := range delivery.Observations {
			key := strings.ToUpper(o.Series)
			if values[key] == nil {
				values[key], standing.names[key] = map[calendar.Date]float64{}, o.Series
			}
			values[key][o.Date] = o.Value
		}
	}
	for key, byDate := range values {
		for _, date := range slices.Sorted(maps.Keys(byDate)) {
			standing.series[key] = append(standing.series[key], Point{date, byDate[date]})
		}
	}
	return standing
}
