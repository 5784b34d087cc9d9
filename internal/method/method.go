// Package method says what an index calculation is. Each rule book is a package below it.
//
// A method knows no storage, clock or cloud: its result is a pure function of its definition and
// its [Input].
package method

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"lintel/internal/build"
	"lintel/internal/calendar"
	"lintel/internal/market"
)

// Book is a rule book: the defaults that it brings to a definition, and the way to apply it.
type Book struct {
	Name   string
	Family string // the heading under which a site lists its indices
	// Revision is the latest, from 1. A change to what the method computes makes a new one, and New must
	// still give each of the earlier ones, by which their releases are verified.
	Revision int
	Calendar string
	Schedule calendar.Spec
	// Select has the values of the columns that a definition's selection does not name.
	Select market.Selection
	// BaseOptional says that the method can take its base from the data.
	BaseOptional bool
	// MonthsOrQuarters says that a definition may choose between them by its key frequency, and take a year as its base.
	MonthsOrQuarters bool
	// NamesColumns says that its selection may name any column, which each file must then have.
	NamesColumns bool
	// DropsFrom is the revision from which it drops all suspect sales unless a definition says otherwise, or 0.
	DropsFrom int
	// Params returns a pointer to a struct of the default parameters, with yaml and json tags.
	Params func(calendar.Frequency) any
	// Carried names the parameters that can change under a live index with no jump in its level and no
	// harm to its state. After a change of any other, the index is linked to a new history.
	Carried []string
	// ChangesAtReview says that by default the rules change only with the method's yearly review.
	ChangesAtReview bool
	// New checks a configuration and returns the method that it describes.
	New func(Config) (Method, error)
}

// Config is what a definition tells a method.
type Config struct {
	ID       string
	Base     calendar.Period
	Launch   calendar.Period
	Select   market.Selection
	Schedule calendar.Schedule // of the kind that the Book names
	Params   any               // of the type that the Book's Params returns
	Revision int               // 0 for a release of format 1, which recorded none
	Drop     market.Suspicion
}

// Query returns the query for the definition's sales. Revision 0 matched sales without an id on all their columns.
func (c Config) Query() market.Query {
	if c.Revision == 0 {
		return market.Query{Select: c.Select, Matching: market.WholeRows, Drop: c.Drop}
	}
	return market.Query{Select: c.Select, Matching: market.SharedColumns, Drop: c.Drop}
}

// Method is a rule book applied to one index.
type Method interface {
	// Reads returns the kind of file that the index is made from.
	Reads() market.Kind
	// Series lists the index's series, the headline first.
	Series() []Series
	// Decimals returns the number of decimals published.
	Decimals() int
	// Use says what the index can take from one delivery.
	Use(market.Delivery) Use
	// Awaits says what a live index still needs before it can determine in.Period, or returns "".
	Awaits(in Input) (string, error)
	// Determine computes one release. Call it through the function [Determine].
	Determine(in Input) (Result, error)
	// Rules states the method with this index's constants.
	Rules() Steps
	// Explain tells, from the JSON of a result's Report, how a period's values came about.
	Explain(report json.RawMessage, p calendar.Period) (Steps, error)
}

// OfSales is a Method that is made from sales.
type OfSales interface {
	// Query returns the widest query that the method passes to [Input.Sales].
	Query() market.Query
}

// OfCharacteristics is a Method whose parameters name columns.
type OfCharacteristics interface {
	// Characteristics returns those columns, as [market.Characteristic] gives them.
	Characteristics() market.Fields
}

// Stratifier is a Method whose data decide which series it has, besides those that it lists. They are all levels.
type Stratifier interface {
	SeriesWithID(id string) Series
}

// Splicer is a Method that joins a new contributor's data to the old with a divisor of its own.
// Any other takes each contributor's records for the periods that it serves.
type Splicer interface {
	// WithSource returns the parameters with which the periods from one on come from a contributor.
	WithSource(from calendar.Period, contributor string) any
}

// Reviewer is a Method with fixings of its own between releases, such as a yearly choice of strata.
// Its first determination makes all the reviews up to that cut-off.
type Reviewer interface {
	// NextReview returns the slot of the first review whose cut-off is after t.
	NextReview(t time.Time) calendar.Slot
	// FirstAfterReview returns the first period, from p on, with which a review that is still to be
	// announced at t takes effect.
	FirstAfterReview(t time.Time, p calendar.Period) calendar.Period
	// Review makes the review whose cut-off is in.Cutoff. Its result has notices and no values.
	Review(in Input) (Result, error)
}

// Recent is a Method whose Awaits looks at no record before some day, though it needs them all to
// determine. While it has none from the period itself, it looks at none.
type Recent interface {
	AwaitsFrom(calendar.Period) calendar.Date
}

// Announcer is a Method that reads series whose values are known before their dates, such as dividends.
type Announcer interface {
	Announced() []string
}

// Composite is a Method that is made from other series. One that has the id of an index is that
// index's headline; any other is contributed.
type Composite interface {
	Components() []string
	// Needs returns those without which a period cannot be determined.
	Needs(calendar.Period) []string
	// FirstReweighed returns the first period, from p on, that can take new weights.
	FirstReweighed(p calendar.Period) calendar.Period
	// WithWeights returns the parameters with the components' values in a month, applied from a period on.
	WithWeights(from calendar.Period, month calendar.Month, values map[string]float64) (any, error)
}

// Series describes one published series.
type Series struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	// Unit is empty for a series of levels. Any other may be zero or negative, and has no changes, base or link.
	Unit Unit `json:"unit,omitempty"`
	// Adjusted marks the seasonally adjusted version of another series.
	Adjusted bool `json:"-"`
}

// Unadjusted returns the id of the series whose statistics this one shares.
func (s Series) Unadjusted() string {
	if s.Adjusted {
		return s.ID[:strings.LastIndexByte(s.ID, '.')]
	}
	return s.ID
}

// Unit is that of a series which is no level.
type Unit string

// The units.
const (
	InPercent          Unit = "percent"
	InPercentagePoints Unit = "percentage points"
)

// NoLevels returns the set of a method's series that are no levels.
func NoLevels(m Method) map[string]bool {
	ids := map[string]bool{}
	for _, s := range m.Series() {
		if s.Unit != "" {
			ids[s.ID] = true
		}
	}
	return ids
}

// Use is what one delivery contains for an index.
type Use struct {
	Records  int             `json:"records"`
	Delivers calendar.Period `json:"delivers,omitzero"` // the latest period that it delivers
	Note     string          `json:"note,omitempty"`    // what in it the index cannot use
}

// Growing is a method whose state ends with a list that each release only adds to. The archive then stores that list in parts, which releases share.
type Growing interface {
	// GrowsFrom returns the place in a state at which the list starts, or -1.
	GrowsFrom(state []byte) int
}

// Input is all that a determination may look at.
type Input struct {
	// Deliveries are those received by the cut-off, in order of receipt. Early ones that contain nothing
	// from the previous result's Horizon on may be left out.
	Deliveries []market.Delivery
	// Components has, for a Composite, the headline of each component that is an index.
	Components map[string][]Value
	// State is the previous result's. Without one, the determination starts at the base and covers
	// as many periods as the data do, up to Period.
	State json.RawMessage
	// Period is the release's own, and Cutoff its deadline. Both are zero in a back-test.
	Period calendar.Period
	Cutoff time.Time
	// Skipped, if not nil, says which periods have no values of their own. The link after one reaches back
	// over it, and any value that the method gives it is dropped.
	Skipped func(calendar.Period) bool
	// Backtest says that nothing will be published, so notes may name single sales. It ends before any stray dates.
	Backtest bool
	// Quality asks a back-test for the measures of its quality that take time. Resample is set only by [Bootstrap].
	Quality  bool
	Resample *rand.Rand
	// Progress, if not nil, is told what share of the work is done.
	Progress func(done float64)
	Trace    *Trace
}

// Sales is the one way in which a method gets its sales.
func (in Input) Sales(q market.Query) market.Reconciled {
	if in.Backtest {
		q.Drop |= market.StrayDate
	}
	return q.Run(in.Deliveries)
}

// Skips reports whether a period is skipped.
func (in Input) Skips(p calendar.Period) bool { return in.Skipped != nil && in.Skipped(p) }

// ReportProgress passes progress on, if anyone listens.
func (in Input) ReportProgress(done float64) {
	if in.Progress != nil {
		in.Progress(done)
	}
}

// Result is one determination.
type Result struct {
	Values []Value // those that are new, or restated
	// Headline is the whole first series as it is now, for composites. Monthly methods give it.
	Headline []Value
	// Statistics go with the values, such as their sample sizes.
	Statistics   []Statistic
	Files        map[string][]byte // to publish with the release, by name
	Report       any               // the figures behind the values; published as JSON
	Notes        []string          // warnings; published with the report
	AreaNotes    []string          // those of them that tell of selected areas without sales; [Determine] adds them
	QualityNotes Steps             // on its quality, in words
	Tables       []Table           // for a back-test's report, if its Quality is asked for
	Notices      []Notice
	CheckData    CheckData       // for the checks before release
	State        json.RawMessage // all that later determinations need of this one and those before it
	Horizon      calendar.Date   // the earliest date of the records given that may be needed again
}

// Value is one unrounded level.
type Value struct {
	Series string          `json:"series"`
	Period calendar.Period `json:"period"`
	Level  float64         `json:"level"`
	Status Status          `json:"status"`
}

// Statistic is a figure that goes with one value.
type Statistic struct {
	Series string
	Period calendar.Period
	Name   string
	Value  float64
}

// The names of statistics.
const (
	SampleSize    = "sample_size" // the sales used, or the pairs that end in the period
	Exposure      = "exposure"
	Volatility    = "volatility"
	ImputedShare  = "imputed_share"  // of the weight in a link
	StandardError = "standard_error" // of the level's logarithm
	LinkError     = "link_error"     // the standard error of the logarithm of its change from the level before
)

// Count adds a sample size.
func (r *Result) Count(series string, p calendar.Period, n int) {
	r.Statistics = append(r.Statistics, Statistic{Series: series, Period: p, Name: SampleSize, Value: float64(n)})
}

// Check refuses a level that is not a positive number.
func (v Value) Check() error {
	if !(v.Level > 0) || math.IsInf(v.Level, 0) {
		return fmt.Errorf("the level of %s for %s is not a positive number: check that period's data", v.Series, v.Period)
	}
	return nil
}

// IsFinite is all that is asked of a value that is no level.
func (v Value) IsFinite() bool { return !math.IsNaN(v.Level) && !math.IsInf(v.Level, 0) }

// Status says how a value came about. A method sets one only for a fallback.
type Status string

// The statuses. A fallback shows in a back-test too, in place of Backtest.
const (
	Live       Status = "live"       // determined for its own release
	Backtest   Status = "backtest"   // determined afterwards, from history
	Revised    Status = "revised"    // restated by a later release
	Unadjusted Status = "unadjusted" // seasonal adjustment was called for, and not possible
	Imputed    Status = "imputed"    // a missing input was carried forward
	Disrupted  Status = "disrupted"  // the level repeats, for want of data
	Judgment   Status = "judgment"   // set or held by a decision
	Corrected  Status = "corrected"  // restated by a decision, to repair an error
)

// Notice is a public announcement.
type Notice struct {
	Kind  string `json:"kind"`
	Title string `json:"title"`
	Text  string `json:"text"`
}

// Awaiting is the error of a first determination whose data are not all in yet. It says what is missing.
type Awaiting string

func (a Awaiting) Error() string { return "it waits for " + string(a) }

// Determine is the one way to a level: back-tests and live releases both call it. It gives each
// value a status, and lets no level through that is not a positive number.
func Determine(m Method, in Input) (Result, error) {
	result, err := m.Determine(in)
	if err != nil {
		return Result{}, err
	}
	result.CheckData.NoLevels = NoLevels(m)
	// A method with a horizon sees only recent sales once it is live, and a quiet area may have none of those.
	if of, ok := m.(OfSales); ok && len(result.CheckData.Samples) > 0 && (in.State == nil || result.Horizon == 0) {
		result.AreaNotes = areaNotes(result.CheckData.Samples[len(result.CheckData.Samples)-1].Sales, of.Query().Select)
		result.Notes = slices.Concat(result.Notes, result.AreaNotes, of.Query().Recoded(in.Deliveries))
	}
	for _, sample := range result.CheckData.Samples {
		if in.Resample == nil {
			result.Notes = append(result.Notes, sample.SuspectNotes(in.Backtest)...)
		}
	}
	for i, v := range result.Values {
		if err := v.Check(); err != nil && (!result.CheckData.NoLevels[v.Series] || !v.IsFinite()) {
			return Result{}, err
		}
		switch {
		case v.Status != "":
		case in.State == nil && v.Period != in.Period:
			result.Values[i].Status = Backtest
		default:
			result.Values[i].Status = Live
		}
	}
	return result, nil
}

// DecodeState reads a previous result's State, whose key format must be the given one.
func DecodeState(data json.RawMessage, format int, state any) error {
	if stored, ok := build.FormatOf(data); ok && stored != format {
		return fmt.Errorf("the previous release's state has format %d: a later version of Lintel wrote it", stored)
	}
	if err := json.Unmarshal(data, state); err != nil {
		return fmt.Errorf("reading the previous release's state: %w", err)
	}
	return nil
}
