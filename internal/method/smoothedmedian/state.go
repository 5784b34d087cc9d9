package smoothedmedian

import (
	"bytes"
	"encoding/json"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/method"
)

const stateFormat = 1

// state is what a release fixes. It contains the final sets themselves, because new strata regroup all
// of history and no later deed may enter it.
type state struct {
	Format     int                 `json:"format"`
	Period     calendar.Period     `json:"period"` // the last one determined
	Cutoff     time.Time           `json:"cutoff"` // of that determination
	Level      float64             `json:"level"`
	Smoothed   map[stratum]float64 `json:"smoothed"`
	NextReview int                 `json:"next_review"` // the year whose sales are reviewed next
	Strata     []strata            `json:"strata"`      // those in force, and any announced
	Sets       []finalSet          `json:"sets"`        // of the fortnights that were not disrupted
}

type finalSet struct {
	Period calendar.Period `json:"period"`
	Prices prices          `json:"prices"`
}

// GrowsFrom implements [method.Growing]. The final sets come last, and a release only adds to them.
func (*index) GrowsFrom(state []byte) int { return bytes.Index(state, []byte(`"sets":[`)) }

func decodeState(data json.RawMessage) (*state, error) {
	st := &state{}
	return st, method.DecodeState(data, stateFormat, st)
}

// horizon returns the first day whose sales a later fortnight or the next review needs.
func (st *state) horizon() calendar.Date {
	return min(st.Period.Last().Add(1), calendar.NewDate(st.NextReview, time.January, 1))
}

// dropPastStrata leaves only the strata in force, and any that are announced.
func (st *state) dropPastStrata() { st.Strata = st.Strata[inForce(st.Strata, st.Period):] }

// afterReview returns a review's result, with the state that it leaves.
func (st *state) afterReview(notices ...method.Notice) (method.Result, error) {
	st.dropPastStrata()
	encoded, err := json.Marshal(st)
	return method.Result{Notices: notices, State: encoded, Horizon: st.horizon()}, err
}
