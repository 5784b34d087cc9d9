// Package method says what an index calculation is. Each rule book is a package below it.
//
// A method knows no storage, clock or cloud: its result is a pure function of its definition and
// its [Input].
package method

import (
	"encoding/json"
	"fmt"
	"math"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/market"
)

// Book is a rule book: the defaults that it brings to a definition, and the way to apply it.
type Book struct {
	Name     string
	Calendar string
	Schedule calendar.Spec
	// Params returns a pointer to a struct of the default parameters, with yaml and json tags.
	Params func() any
	// New checks a configuration and returns the method that it describes.
	New func(Config) (Method, error)
}

// Config is what a definition tells a method.
type Config struct {
	ID       string
	Base     calendar.Period
	Select   market.Selection
	Schedule calendar.Schedule // of the kind that the Book names
	Params   any               // of the type that the Book's Params returns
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
}

// Reviewer is a Method with fixings of its own between releases, such as a yearly choice of strata.
// Its first determination makes all the reviews up to that cut-off.
type Reviewer interface {
	// NextReview returns the slot of the first review whose cut-off is after t.
	NextReview(t time.Time) calendar.Slot
	// Review makes the review whose cut-off is in.Cutoff. Its result has notices and no values.
	Review(in Input) (Result, error)
}

// Series describes one published series.
type Series struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// Use is what one delivery holds for an index.
type Use struct {
	Records  int             `json:"records"`
	Delivers calendar.Period `json:"delivers,omitzero"` // the latest period that it delivers
	Note     string          `json:"note,omitempty"`    // what in it the index cannot use
}

// Input is all that a determination may look at.
type Input struct {
	// Deliveries are those received by the cut-off, in order of receipt. Early ones that hold nothing
	// from the previous result's Horizon on may be left out.
	Deliveries []market.Delivery
	// State is the previous result's. Without one, the determination starts at the base and covers
	// as many periods as the data do, up to Period.
	State json.RawMessage
	// Period is the release's own, and Cutoff its deadline. Both are zero in a back-test.
	Period calendar.Period
	Cutoff time.Time
	// Progress, if not nil, is told what share of the work is done.
	Progress func(done float64)
}

// Report passes progress on, if anyone listens.
func (in Input) Report(done float64) {
	if in.Progress != nil {
		in.Progress(done)
	}
}

// Result is one determination.
type Result struct {
	Values  []Value
	Report  any      // the figures behind the values; published as JSON
	Notes   []string // warnings; published with the report
	Notices []Notice
	State   json.RawMessage // all that later determinations need of this one and those before it
	Horizon calendar.Date   // the earliest date of the records given that may be needed again
}

// Value is one unrounded level.
type Value struct {
	Series string          `json:"series"`
	Period calendar.Period `json:"period"`
	Level  float64         `json:"level"`
	Status Status          `json:"status"`
}

// Status says how a value came about. A method sets one only for a fallback.
type Status string

// The statuses. A fallback shows in a back-test too, in place of Backtest.
const (
	Live      Status = "live"      // determined for its own release
	Backtest  Status = "backtest"  // determined afterwards, from history
	Imputed   Status = "imputed"   // a missing input was carried forward
	Disrupted Status = "disrupted" // the level repeats, for want of data
)

// Notice is a public announcement.
type Notice struct {
	Kind  string `json:"kind"`
	Title string `json:"title"`
	Text  string `json:"text"`
}

// Determine is the one way to a level: back-tests and live releases both call it. It gives each
// value a status, and lets none through that is not a positive number.
func Determine(m Method, in Input) (Result, error) {
	result, err := m.Determine(in)
	if err != nil {
		return Result{}, err
	}
	for i, v := range result.Values {
		if !(v.Level > 0) || math.IsInf(v.Level, 0) {
			return Result{}, fmt.Errorf("the level of %s for %s is not a positive number: check that period's data", v.Series, v.Period)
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
