package suggest

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/ingest/guess"
	"lintel/internal/market"
	"lintel/internal/method/pairing"
	"lintel/internal/stats"
)

// trend suits sales over three years or more, of which one in twenty is a resale.
func (h *homes) trend() (*draft, error) {
	const fewest, share, years, plenty, mostDistricts = 100, 20, 3, 10, 200
	if h.sales.PropertyID.Empty() && h.sales.Address.Empty() {
		return nil, errors.New("no id or address tells the homes apart")
	}
	params, query := pairing.Defaults(), h.query
	if params.PriceFloor = h.floor; query.Select == nil {
		query.Select = market.Selection{"property_type": homeTypes[:1]}
	}
	pairer, err := pairing.New(params, query, calendar.Months, 1, 1)
	if err != nil {
		return nil, err
	}
	last := countBy(calendar.Months, h.byMonth).last.Ordinal()
	pairs := pairing.Pairs(pairer, pairer.Query().Run(h.Deliveries).Sales, last, pairing.Tracer{}, func(p *pairing.Pair, days *[2]calendar.Date) { *days = p.Days }).Pairs
	resold, inPairs := map[calendar.Month]int{}, map[calendar.Month]int{}
	for _, days := range pairs {
		resold[days[1].Month()]++
		inPairs[days[0].Month()]++
		inPairs[days[1].Month()]++
	}
	quarters := countBy(calendar.Quarters, inPairs)
	switch {
	case h.Method != "":
	case len(pairs) < max(fewest, len(h.rows)/share):
		return nil, fmt.Errorf("only %d of %d sales are resales", len(pairs), len(h.rows))
	case len(quarters.good(quarters.usual/10)) < 4*years:
		return nil, fmt.Errorf("the resales cover under %d years", years)
	}
	d := &draft{why: fmt.Sprintf("%d of %d sales are resales of a known home", len(pairs), len(h.rows)), periods: h.periodsOf(resold, "resales", plenty, plenty)}
	d.periods.last = d.periods.frequency.Containing(last.Last())
	if d.base, err = quarters.base(max(quarters.usual/3, 1)); err != nil {
		return nil, err
	}
	if !calendar.Years.Fits(d.base) {
		d.base = d.periods.frequency.Containing(d.base.Last())
	}
	if levels := h.levels("district"); 1 < levels && levels <= min(mostDistricts, len(pairs)/20) {
		d.params = append(d.params, param{"by", "district", "a series for each"})
	}
	return d, nil
}

// levels returns the number of values that a category has.
func (h *homes) levels(name string) int {
	column, seen := h.sales.Categories(name), map[int]bool{}
	for _, row := range h.rows {
		seen[column.Code(row)] = true
	}
	delete(seen, 0)
	return len(seen)
}

// having returns those of some rows that have a characteristic.
func (h *homes) having(rows []int, c guess.Characteristic) []int {
	if c.Type == market.Category {
		column := h.sales.Categories(c.Name)
		return slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return column.Code(row) == 0 })
	}
	at := h.sales.Numbers(c.Name)
	return slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return math.IsNaN(at(row)) || c.Log && at(row) <= 0 })
}

func characteristic(name string, as market.Type) guess.Characteristic {
	return guess.Characteristic{Field: market.Field{Name: name, Type: as}, Log: name == "area_sqm"}
}

// categories lists those that have several values, the places first.
func (h *homes) categories() (all []guess.Characteristic) {
	for _, name := range []string{"county", "district", "property_type"} {
		all = append(all, characteristic(name, market.Category))
	}
	return slices.DeleteFunc(append(all, h.Characteristics...), func(c guess.Characteristic) bool {
		return c.Type != market.Category || h.levels(c.Name) < 2 || h.levels(c.Name) > max(len(h.rows)/10, 2)
	})
}

// plenty returns how many sales a month needs for its change to have a standard error of about 2%. It goes by how far prices,
// for each square metre if that is known, differ within a year and place.
func (h *homes) plenty(rows []int) int {
	const standardError, most, normal = 0.02, 100_000, 1.4826
	type cell struct{ year, county, district int }
	cells, perArea := map[cell][]float64{}, len(h.having(rows, characteristic("area_sqm", market.AnyNumber))) == len(rows)
	for n := 0; n < len(rows); n += 1 + len(rows)/most {
		row := rows[n]
		at, price := cell{h.sales.Date.At(row).Year(), h.sales.County.Code(row), h.sales.District.Code(row)}, h.sales.Price.At(row)
		if perArea {
			price /= h.sales.Area.At(row)
		}
		cells[at] = append(cells[at], math.Log(price))
	}
	deviations := []float64{0}
	for _, logs := range cells {
		for median, n := stats.Median(logs), 0; n < len(logs) && len(logs) > 2; n++ {
			deviations = append(deviations, math.Abs(logs[n]-median))
		}
	}
	return int(2 * math.Pow(normal*stats.Median(deviations)/standardError, 2))
}

// sampled completes the draft of a method that takes each period's sales by themselves.
func (h *homes) sampled(d *draft, rows []int) (_ *draft, err error) {
	const usual, fewest = 30, 10 // for min_sales
	byMonth := map[calendar.Month]int{}
	for _, row := range rows {
		byMonth[h.sales.Date.At(row).Month()]++
	}
	d.periods = h.periodsOf(byMonth, "sales", usual, max(h.plenty(rows), 2*usual))
	// A period with a sliver of the usual sales has those that were misdated, or recorded late.
	least := min(max(d.periods.usual/2, fewest), max(usual, d.periods.usual/20))
	if least != usual {
		d.params = append(d.params, param{"min_sales", strconv.Itoa(least), "a " + d.periods.frequency.Noun() + " with fewer gets no level of its own"})
	}
	d.base, err = d.periods.base(least)
	return d, err
}

// hedonic suits sales whose size is known. It takes each further characteristic that costs few sales, and for which there are enough.
func (h *homes) hedonic() (*draft, error) {
	const salesEach = 5
	all := slices.Concat([]guess.Characteristic{characteristic("area_sqm", market.AnyNumber)}, h.categories(), []guess.Characteristic{characteristic("year_built", market.AnyNumber)},
		slices.DeleteFunc(slices.Clone(h.Characteristics), func(c guess.Characteristic) bool { return c.Type == market.Category }))
	// A rolling fit has five quarters.
	rows, room := h.rows, 5*countBy(calendar.Quarters, h.byMonth).usual/salesEach
	var logs, numeric, categories []string
	for _, c := range all {
		having, coefficients := h.having(rows, c), 1
		if c.Type == market.Category {
			coefficients = h.levels(c.Name) - 1
		}
		if len(having) < len(h.rows)*7/10 || len(having) < len(rows)*9/10 && c.Name != "area_sqm" || coefficients > room {
			continue
		}
		switch rows, room = having, room-coefficients; {
		case c.Type == market.Category:
			categories = append(categories, c.Name)
		case c.Log:
			logs = append(logs, c.Name)
		default:
			numeric = append(numeric, c.Name)
		}
	}
	names := slices.Concat(logs, numeric, categories)
	if len(names) == 0 || h.Method == "" && !slices.ContainsFunc(names, func(name string) bool { return name == "area_sqm" || strings.HasSuffix(name, "rooms") }) {
		return nil, errors.New("neither the area nor the rooms of most homes are known")
	}
	d := &draft{why: "these are known of the homes: " + strings.Join(names, ", ")}
	for _, p := range []param{{"log", list(logs), "sizes"}, {"numeric", list(numeric), "other numbers"}, {"categories", list(categories), "each value has a price of its own"}} {
		if p.value != list(nil) {
			d.params = append(d.params, p)
		}
	}
	return h.sampled(d, rows)
}

// stratified takes each category that leaves most sales in a stratum with a price.
func (h *homes) stratified() (*draft, error) {
	const leastInStratum = 5
	d, err := h.sampled(&draft{}, h.rows)
	if err != nil {
		return nil, err
	}
	var strata []string
	rows := h.rows
	for _, c := range h.categories() {
		having, sold := h.having(rows, c), map[string]int{}
		var columns []*market.Coded
		for _, name := range append(strata, c.Name) {
			columns = append(columns, h.sales.Categories(name))
		}
		for _, row := range having {
			key := strconv.AppendInt(nil, int64(d.periods.frequency.Ordinal(h.sales.Date.At(row).Month())), 36)
			for _, column := range columns {
				key = strconv.AppendInt(append(key, '.'), int64(column.Code(row)), 36)
			}
			sold[string(key)]++
		}
		priced := 0
		for _, n := range sold {
			if n >= leastInStratum {
				priced += n
			}
		}
		if priced >= len(h.rows)*85/100 {
			strata, rows = append(strata, c.Name), having
		}
	}
	if d.why = "the sales can be sorted by " + strings.Join(strata, ", "); strata == nil {
		d.why = "nothing sorts the homes into like ones, so this is their plain median, which moves with the mix of what sold"
	}
	d.params = append([]param{{"strata", list(strata), "each gets a series, of its median price"}}, d.params...)
	return d, nil
}
