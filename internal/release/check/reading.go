package check

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/method"
)

// The figures that the checks take themselves. The others are a [method.FigureKind].
const (
	volume        = "volume"
	gap           = "gap"
	medianPrice   = "median_price"
	medianArea    = "median_area"
	medianPerSqm  = "median_price_per_sqm"
	outliers      = "outliers"
	excludedSales = "excluded_sales"
	faultyRows    = "faulty_rows"
	pairsDropped  = "pairs_dropped"
	paired        = "paired"
	duplicates    = "duplicates"
	reusedIDs     = "reused_ids"
	level         = "level"
	published     = "published"
)

// described has each figure's check, its name in a sentence, and the way to write its values.
var described = map[string]struct {
	check, name string
	write       func(float64) string
}{
	volume:        {Volume, "the number of sales", whole},
	gap:           {Coverage, "the share of the period's days that pass with hardly a sale", percent},
	medianPrice:   {Medians, "the median price", amount},
	medianArea:    {Medians, "the median area", amount},
	medianPerSqm:  {Medians, "the median price per square metre", amount},
	outliers:      {Outliers, "the share of sales whose price or area is of another order than the rest", percent},
	excludedSales: {Excluded, "the share of sales that the method excludes", percent},
	faultyRows:    {Excluded, "the share of rows that are excluded as faulty", percent},
	pairsDropped:  {Pairs, "the share of pairs that are dropped", percent},
	paired:        {Pairs, "the share of sales that pair with an earlier one", percent},
	duplicates:    {Duplicates, "the share of sales that repeat another in all but its id", percent},
	reusedIDs:     {ReusedIDs, "the number of sales that replace another sale by using its id", whole},
	level:         {Level, "the move in the level", change},
	published:     {"recovery", "the difference from the published level", change},

	string(method.Component): {Level, "the move", change},
	string(method.Median):    {Medians, "the median", amount},
	string(method.Growth):    {NAV, "the move", change},
	string(method.Rate):      {Rate, "the value", amount},
	string(method.Yield):     {Dividend, "the share of the NAV that is paid", percent},
}

// Reading is one figure of one period, beside its usual range.
type Reading struct {
	Check  string          `json:"check"`
	Figure string          `json:"figure"`
	Period calendar.Period `json:"period"`
	// Restates is set if the figure is that of a released period, which has changed.
	Restates calendar.Period `json:"restates,omitzero"`
	// With none of these three the figure is about all the index's sales.
	Contributor string `json:"contributor,omitempty"`
	Segment     string `json:"segment,omitempty"` // a county, a district or a property type
	Series      string `json:"series,omitempty"`

	Value   float64 `json:"value"`
	Usual   float64 `json:"usual"`
	Low     float64 `json:"low"`
	High    float64 `json:"high"`
	Unusual bool    `json:"unusual,omitempty"`
	// Days are the first and last of a gap, or the date of a contributed value.
	Days []calendar.Date `json:"days,omitempty"`
	Hint string          `json:"hint,omitempty"` // at a likely cause
	// Uploads are the files that a finding rests on, the latest first.
	Uploads []string `json:"uploads,omitempty"`

	part bool // it is about a series below the headline
}

func readingOf(k key, p calendar.Period, value float64) Reading {
	return Reading{Check: described[k.figure].check, Figure: k.figure, Period: p, Contributor: k.contributor, Segment: k.segment, Series: k.series, Value: value}
}

// RecoveryFinding is the finding that a released level, computed again on the way to a period, comes out otherwise.
// No setting turns it off.
func RecoveryFinding(period calendar.Period, was method.Value, is float64) Reading {
	r := readingOf(key{figure: published, series: was.Series}, period, significant(is/was.Level, 8))
	r.Restates, r.Usual, r.Low, r.High, r.Unusual = was.Period, 1, 1, 1, true
	r.Hint = "send again the files that the ledger has lost, and take its lost decisions again"
	return r
}

// rounded keeps the digits that mean something. Of a level's move it keeps too few to work the level out.
func (r Reading) rounded() Reading {
	const mostUploads = 5
	for _, v := range []*float64{&r.Value, &r.Usual, &r.Low, &r.High} {
		switch {
		case r.Figure == level && *v > 0.5:
			*v = significant(1+significant(*v-1, 2), 6)
		case r.Figure == level:
			*v = significant(*v, 2)
		case r.Figure != volume:
			*v = significant(*v, 5)
		}
	}
	if r.Figure == volume {
		r.Usual, r.Low, r.High = math.Round(r.Usual), math.Ceil(r.Low), math.Floor(r.High)
	}
	r.Uploads = slices.DeleteFunc(r.Uploads[:min(len(r.Uploads), mostUploads)], func(id string) bool { return id == "" })
	return r
}

// significant rounds to some digits. What is too large for JSON becomes the largest that is not.
func significant(v float64, digits int) float64 {
	if v == 0 || math.IsNaN(v) {
		return 0
	}
	v = math.Copysign(min(max(math.Abs(v), 1e-100), 1e100), v)
	exponent := digits - 1 - int(math.Floor(math.Log10(math.Abs(v))))
	if exponent < 0 {
		return math.Round(v/math.Pow10(-exponent)) * math.Pow10(-exponent)
	}
	return math.Round(v*math.Pow10(exponent)) / math.Pow10(exponent)
}

// ID names a finding by what it says. Another value of the same figure is another finding.
func (r Reading) ID() string {
	return fmt.Sprintf("%.6x", sha256.Sum256(fmt.Appendf(nil, "%q %v", []string{r.Figure, r.Period.String(), r.Restates.String(), r.Contributor, r.Segment, r.Series}, r.Value)))
}

// OnLevel reports whether the reading tells of the index's own level, which a contributor may not learn.
func (r Reading) OnLevel() bool { return r.Figure == level || r.Figure == published }

// OnMissingData reports whether the reading is a finding that some of its period's data have not come.
func (r Reading) OnMissingData() bool {
	return r.Restates.IsZero() && (r.Figure == volume && r.Value < r.Low || r.Figure == gap)
}

// Subject says what the figure is, and what it is about.
func (r Reading) Subject() string {
	text := described[r.Figure].name
	if r.Series != "" {
		text += " of " + r.Series
	}
	if len(r.Days) == 1 {
		text += " on " + r.Days[0].String()
	}
	if r.Segment != "" {
		text += " in the " + r.Segment
	}
	if r.Contributor != "" && r.Contributor != unnamed {
		text += " from " + r.Contributor
	}
	if !r.Restates.IsZero() {
		text += fmt.Sprintf(", as restated for %s,", r.Restates)
	}
	return text
}

// Written returns the figure and its usual range, as text.
func (r Reading) Written() (value, usual string) {
	write := described[r.Figure].write
	return write(r.Value), write(r.Low) + " to " + write(r.High)
}

// String is the reading as a sentence, without its check and period.
func (r Reading) String() string {
	value, usual := r.Written()
	if len(r.Days) == 2 {
		value += fmt.Sprintf(" (%s to %s)", r.Days[0], r.Days[1])
	}
	return strings.TrimSuffix(fmt.Sprintf("%s is %s, where %s is usual; %s", r.Subject(), value, usual, r.Hint), "; ")
}

func whole(v float64) string   { return strconv.FormatFloat(v, 'f', 0, 64) }
func amount(v float64) string  { return strconv.FormatFloat(significant(v, 4), 'f', -1, 64) }
func percent(v float64) string { return strconv.FormatFloat(significant(100*v, 3), 'f', -1, 64) + "%" }

func change(ratio float64) string {
	if ratio < 1 {
		return percent(ratio - 1)
	}
	return "+" + percent(ratio-1)
}

// Notes names each period that has findings, with the first of them.
func Notes(findings []Reading) (notes []string) {
	for len(findings) > 0 {
		first, n := findings[0], 1
		for n < len(findings) && findings[n].Period == first.Period {
			n++
		}
		note := fmt.Sprintf("the check %s would have stopped %s: %s", first.Check, first.Period, first)
		if n > 1 {
			note += fmt.Sprintf(" (one of %d findings)", n)
		}
		notes, findings = append(notes, note), findings[n:]
	}
	return notes
}
