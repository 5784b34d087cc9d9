// Package suggest chooses the method, frequency and base that suit some sales, and writes them as a definition.
package suggest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/ingest/guess"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/pairing"
	"lintel/internal/stats"
)

// Request is the sales, and what has been decided already.
type Request struct {
	ID              string
	Contributors    []string
	Deliveries      []market.Delivery
	Characteristics []guess.Characteristic
	// Method and Frequency are values of those keys, or empty for whatever suits.
	Method, Frequency string
}

// Suggestion is a definition, and the reasons for it.
type Suggestion struct {
	YAML    []byte
	Method  string
	Reasons []string
}

const trend, hedonic, stratified = "trend", "hedonic", "stratified"

// homes is the sales that an index would count.
type homes struct {
	Request
	sales   *market.Sales
	query   market.Query
	rows    []int
	byMonth map[calendar.Month]int
	floor   float64
	leftOut map[string]int
}

// Definitions returns those that suit the sales, the best first. A later one is for when the one before cannot be computed.
func Definitions(r Request) (suggestions []Suggestion, err error) {
	if !slices.Contains([]string{"", trend, hedonic, stratified}, r.Method) {
		return nil, fmt.Errorf("without a definition the method is %s, %s or %s: for %s, have 'lintel init' write one, and edit it", trend, hedonic, stratified, r.Method)
	}
	h, err := homesOf(r)
	if err != nil {
		return nil, err
	}
	var objections []string
	for _, m := range []struct {
		name  string
		draft func() (*draft, error)
	}{{trend, h.trend}, {hedonic, h.hedonic}, {stratified, h.stratified}} {
		if r.Method != "" && r.Method != m.name {
			continue
		}
		d, err := m.draft()
		if err != nil {
			objections = append(objections, fmt.Sprintf("not %s, since %v", m.name, err))
			continue
		}
		d.method, d.objections = m.name, slices.Clone(objections)
		suggestions = append(suggestions, h.write(d))
	}
	if len(suggestions) == 0 {
		return nil, errors.New("no method suits these sales:\n" + strings.Join(objections, "\n"))
	}
	return suggestions, nil
}

// homeTypes are those of single homes.
var homeTypes = []string{"single_family", "condo", "coop"}

func homesOf(r Request) (*homes, error) {
	h := &homes{Request: r, query: market.Query{Drop: market.AllSuspicions}, byMonth: map[calendar.Month]int{}, leftOut: map[string]int{}}
	types := map[string]int{}
	for _, d := range r.Deliveries {
		for row := range d.Sales.Len() {
			types[d.Sales.Type.At(row)]++
		}
	}
	selected := slices.DeleteFunc(slices.Clone(homeTypes), func(name string) bool { return types[name] == 0 })
	switch untyped := slices.ContainsFunc(r.Deliveries, func(d market.Delivery) bool { return d.Sales.Type.Empty() }); {
	case untyped && types["other"]+types["multi_family"]+len(selected) > 0:
		return nil, errors.New("some of the files give the type of property and some do not, so they may not be of like homes: " +
			"give them apart, or say what the others hold by the setting constants.property_type")
	case !untyped && len(selected) == 0:
		return nil, errors.New("no sale is of a house or a flat: 'lintel check --guess' shows how the types were read")
	case !untyped:
		h.query.Select, _ = market.Selection{"property_type": selected}.Canonical() // They are known types.
	}
	h.sales = h.query.Run(r.Deliveries).Sales
	isHome := h.query.Select.In(h.sales)
	h.floor = floorOf(h.sales, isHome)
	for row := range h.sales.Len() {
		switch reason := h.sales.NonMarketReason(row); {
		case !isHome(row):
			h.leftOut["property_type "+cmp.Or(h.sales.Type.At(row), "blank")]++
		case reason != "":
			h.leftOut[reason]++
		case h.sales.Price.At(row) <= h.floor:
			h.leftOut["price_floor"]++
		default:
			h.rows = append(h.rows, row)
			h.byMonth[h.sales.Date.At(row).Month()]++
		}
	}
	if len(h.rows) == 0 {
		return nil, fmt.Errorf("no sale counts (left out: %s)", method.Counts(h.leftOut))
	}
	if len(h.byMonth) == 1 {
		return nil, fmt.Errorf("the sales are all of %s, and an index compares two months or more: give the files of other months too", h.sales.Date.At(h.rows[0]).Month())
	}
	return h, nil
}

// floorOf returns the price up to which a sale is nominal: the power of ten that is a twentieth of the upper quartile or less, since most
// of a register's deeds may be nominal. It is no higher than the rule books' own, because a long history starts with low prices.
func floorOf(sales *market.Sales, isHome func(int) bool) float64 {
	var prices []float64
	for row := range sales.Len() {
		if isHome(row) {
			prices = append(prices, sales.Price.At(row))
		}
	}
	if len(prices) == 0 {
		return 0
	}
	return min(pairing.Defaults().PriceFloor, math.Pow(10, math.Floor(math.Log10(stats.Select(prices, 0.75)/20))))
}

// draft is what a method would have in its definition.
type draft struct {
	method, why string
	objections  []string // to the methods before it
	periods     periods
	base        calendar.Period
	params      []param
}

type param struct{ key, value, comment string }

func list(names []string) string { return "[" + strings.Join(names, ", ") + "]" }

func (h *homes) write(d *draft) Suggestion {
	s := Suggestion{Method: d.method, Reasons: []string{
		fmt.Sprintf("the method is %s, since %s", d.method, strings.Join(append([]string{d.why}, d.objections...), "; ")),
		fmt.Sprintf("the frequency is %s, since %s", d.periods.frequency.Noun(), d.periods.why),
		fmt.Sprintf("the base is %s, the first %s with enough sales", d.base, map[bool]string{true: "whole year", false: d.periods.frequency.Noun()}[calendar.Years.Fits(d.base)]),
	}}
	var text strings.Builder
	line := func(comment, format string, args ...any) {
		if comment != "" {
			fmt.Fprintf(&text, "\n# %s%s.\n", strings.ToUpper(comment[:1]), comment[1:])
		}
		fmt.Fprintf(&text, format+"\n", args...)
	}
	line("", "id: %q\n# name: The title of its page\n# administrator: Who answers for it\n# currency: EUR", h.ID)
	if len(h.Contributors) > 0 {
		line("whose files it is made from", "contributors: %s", list(h.Contributors))
	}
	line(s.Reasons[0], "method: %s", d.method)
	line(s.Reasons[1], "frequency: %s", d.periods.frequency.Noun())
	line(s.Reasons[2]+". The index has a mean of 100 there", "base: %s", d.base)
	if types := h.query.Select["property_type"]; types != nil {
		line("single homes only. The other types are multi_family and other", "select: {property_type: %s}", list(types))
	}
	line("sales that are not what they seem", "drop: %s", list(market.AllSuspicions.Names()))
	line("", "\nparams:")
	for _, p := range append(d.params, param{"price_floor", strconv.FormatFloat(h.floor, 'f', -1, 64), "prices up to this are nominal"}) {
		line("", "  %s: %s # %s", p.key, p.value, p.comment)
	}
	line("'lintel calendar "+h.ID+"' lists the releases. The keys schedule and calendar move them, and launch sets the first", "# launch: %s", d.periods.last.Add(1))
	if s.YAML = []byte(text.String()); len(h.leftOut) > 0 {
		s.Reasons = append(s.Reasons, fmt.Sprintf("of %d sales, these are left out: %s", h.sales.Len(), method.Counts(h.leftOut)))
	}
	return s
}
