package feed

import (
	"cmp"
	"encoding/json"
	"slices"
	"sort"
	"strconv"

	"lintel/internal/method"
)

// Statistic is a figure that goes with a value, such as its sample size.
type Statistic struct {
	Series, Period, Name string
	Value                json.Number
	Release              int
}

// Statistics are the latest ones, by series, period and name.
type Statistics []Statistic

var statisticsHeader = []string{"series", "period", "statistic", "value", "release"}

// StatisticsOf spells a release's statistics out. Of two for one place, the later counts.
func StatisticsOf(figures []method.Statistic, release int) (s Statistics) {
	for _, f := range figures {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(f.Value, 'g', 9, 64), 64)
		s = append(s, Statistic{f.Series, f.Period.String(), f.Name, json.Number(strconv.FormatFloat(rounded, 'f', -1, 64)), release})
	}
	return Statistics(nil).Merged(s)
}

func byPlace(a, b Statistic) int {
	return cmp.Or(cmp.Compare(a.Series, b.Series), cmp.Compare(a.Period, b.Period), cmp.Compare(a.Name, b.Name))
}

// Merged returns the statistics with later ones added, or put in their place.
func (s Statistics) Merged(later Statistics) Statistics {
	all := slices.Concat(s, later)
	slices.Reverse(all)
	slices.SortStableFunc(all, byPlace)
	return slices.CompactFunc(all, func(a, b Statistic) bool { return byPlace(a, b) == 0 })
}

// Get returns one statistic, which is empty if there is none.
func (s Statistics) Get(series, period, name string) json.Number {
	if at, found := slices.BinarySearchFunc(s, Statistic{Series: series, Period: period, Name: name}, byPlace); found {
		return s[at].Value
	}
	return ""
}

// Of returns those of one series.
func (s Statistics) Of(series string) Statistics {
	from := sort.Search(len(s), func(i int) bool { return s[i].Series >= series })
	to := sort.Search(len(s), func(i int) bool { return s[i].Series > series })
	return s[from:to]
}

// CSV returns the file statistics.csv. Like that of the vintages, its hash is in the ledger.
func (s Statistics) CSV() []byte {
	return encodeCSV(statisticsHeader, len(s), func(i int) []string {
		return []string{s[i].Series, s[i].Period, s[i].Name, string(s[i].Value), strconv.Itoa(s[i].Release)}
	})
}

// ParseStatistics is the inverse of [Statistics.CSV].
func ParseStatistics(data []byte) (Statistics, error) {
	rows, err := decodeCSV(data, statisticsHeader)
	s := make(Statistics, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		s[i] = Statistic{Series: rows[i][0], Period: rows[i][1], Name: rows[i][2], Value: json.Number(rows[i][3])}
		s[i].Release, err = strconv.Atoi(rows[i][4])
	}
	return s, err
}
