package market

import (
	"maps"
	"slices"
	"strings"
	"time"

	"lintel/internal/calendar"
)

// Kind says what a file contains.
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
	Upload      string // its id on record, if it has one
	Released    bool   // an earlier release has seen it
	*Records
}

// SeriesSet is a set of series. Letter case does not matter in their names.
type SeriesSet struct {
	names  map[string]string // as first spelled, by their upper case
	series map[string]Series
}

// Get returns a series, which is empty if there is none of that name.
func (o SeriesSet) Get(name string) Series { return o.series[strings.ToUpper(name)] }

// Names lists the series, in order.
func (o SeriesSet) Names() []string { return slices.Sorted(maps.Values(o.names)) }

// ReconciledSeries returns each series as it is after the deliveries, taken in the order given:
// a later value for a series and date replaces the earlier one.
func ReconciledSeries(deliveries ...Delivery) SeriesSet {
	current := SeriesSet{names: map[string]string{}, series: map[string]Series{}}
	values := map[string]map[calendar.Date]float64{}
	for _, delivery := range deliveries {
		for _, o := range delivery.Observations {
			key := strings.ToUpper(o.Series)
			if values[key] == nil {
				values[key], current.names[key] = map[calendar.Date]float64{}, o.Series
			}
			values[key][o.Date] = o.Value
		}
	}
	for key, byDate := range values {
		for _, date := range slices.Sorted(maps.Keys(byDate)) {
			current.series[key] = append(current.series[key], Point{date, byDate[date]})
		}
	}
	return current
}
