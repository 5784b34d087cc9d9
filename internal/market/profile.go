package market

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/stats"
)

// Profile is what is usual in a file, to compare a contributor's later files with. It only ever warns.
type Profile struct {
	Sales       int                `json:"sales,omitempty"`
	Price       float64            `json:"price,omitempty"`         // the median, to 1%
	SalesPerDay float64            `json:"sales_per_day,omitempty"` // in the file's last year
	Through     calendar.Date      `json:"through,omitzero"`        // the last day, stray ones aside
	Levels      map[string]float64 `json:"levels,omitempty"`        // the latest value of a few series
}

// Survey gathers a file's profile from its batches, in bounded memory. The zero Survey is ready for use.
type Survey struct {
	sales  int
	days   map[calendar.Date]int
	prices map[int]int // by their logarithm, in hundredths
	latest map[string]Point
}

// Add takes in a batch.
func (s *Survey) Add(batch *Records) {
	const mostSeries = 20
	if s.days == nil {
		s.days, s.prices, s.latest = map[calendar.Date]int{}, map[int]int{}, map[string]Point{}
	}
	for i := range batch.Sales.Len() {
		if price := batch.Sales.Price.At(i); price > 0 {
			s.sales++
			s.days[batch.Sales.Date.At(i)]++
			s.prices[int(math.Round(100*math.Log(price)))]++
		}
	}
	for _, o := range batch.Observations {
		if last, known := s.latest[o.Series]; o.Date >= last.Date && (known || len(s.latest) < mostSeries) {
			s.latest[o.Series] = Point{o.Date, o.Value}
		}
	}
}

// rank returns the key below which a share of the counts lie.
func rank[K calendar.Date | int](counts map[K]int, total int, share float64) (key K) {
	seen := 0
	for _, key = range slices.Sorted(maps.Keys(counts)) {
		if seen += counts[key]; float64(seen) > share*float64(total) {
			break
		}
	}
	return key
}

func (s *Survey) between(from, to calendar.Date) (n float64) {
	for day, count := range s.days {
		if from <= day && day <= to {
			n += float64(count)
		}
	}
	return n
}

// Profile returns the file's profile.
func (s *Survey) Profile() (p Profile) {
	for name, point := range s.latest {
		if p.Levels == nil {
			p.Levels = map[string]float64{}
		}
		p.Levels[name] = point.Value
	}
	if p.Sales = s.sales; s.sales > 0 {
		p.Price = math.Round(math.Exp(float64(min(rank(s.prices, s.sales, 0.5), 7000)) / 100))
		p.Through = rank(s.days, s.sales, 1-min(0.01, 3/float64(s.sales)))
		from := max(rank(s.days, s.sales, 0.02), p.Through-364)
		p.SalesPerDay = s.between(from, p.Through) / float64(p.Through-from+1)
	}
	return p
}

// Warnings says where the file is far from the contributor's earlier ones, given the latest first.
func (s *Survey) Warnings(history []Profile) (warnings []string) {
	const enough = 20 // sales, to judge by
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	p := s.Profile()
	for _, name := range slices.Sorted(maps.Keys(p.Levels)) {
		at := slices.IndexFunc(history, func(h Profile) bool { return h.Levels[name] != 0 })
		if at < 0 {
			continue
		}
		// A rate near zero may change by any factor.
		if was, is := math.Abs(history[at].Levels[name]), math.Abs(p.Levels[name]); max(was, is) >= 20 && max(was, is) >= 8*min(was, is) {
			warn("%s is %g, and was last %g: check its unit", name, p.Levels[name], history[at].Levels[name])
		}
	}
	if p.Sales == 0 {
		return warnings
	}

	var prices, rates []float64
	var through calendar.Date
	wholeMonths := true
	for _, h := range history {
		if h.Sales >= enough {
			prices, rates, through = append(prices, h.Price), append(rates, h.SalesPerDay), max(through, h.Through)
			wholeMonths = wholeMonths && h.Through+4 >= h.Through.Month().Last()
		}
	}
	switch usual := stats.Median(prices); {
	case len(prices) == 0 && p.Price < 3000, p.Price < usual/300:
		warn("the median price is about %.0f: are prices in thousands? The setting scale can say so", p.Price)
	case p.Sales >= enough && (p.Price > 3*usual || p.Price < usual/3):
		warn("the median price is about %.0f, and in earlier files about %.0f", p.Price, usual)
	}
	if len(rates) == 0 || p.Through <= through { // Corrections have no usual number.
		return warnings
	}
	end := p.Through
	if wholeMonths {
		end = end.Month().Last()
	}
	if found, usual := s.between(through+1, end), stats.Median(rates)*float64(end-through); usual >= enough && (found < 0.65*usual || found > 2.5*usual) {
		warn("%.0f sales are dated %s to %s, where earlier files suggest about %.0f", found, through+1, end, usual)
	}
	return warnings
}
