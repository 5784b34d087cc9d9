package smoothedmedian

import "lintel/internal/calendar"

// report accounts for every sale that a determination saw for the first time.
type report struct {
	Strata     []strata          `json:"strata"`
	Fortnights []fortnightReport `json:"fortnights"`
	// Outside counts the sales dated in no fortnight of this release.
	Outside map[string]int `json:"outside,omitempty"`
}

// fortnightReport has the figures of one fortnight. Each of its sales is either used or excluded.
type fortnightReport struct {
	Period   calendar.Period `json:"period"`
	FinalSet int             `json:"final_set"`
	Used     int             `json:"used"`
	Excluded map[string]int  `json:"excluded,omitempty"`
	Link     float64         `json:"link,omitempty"`
	Strata   []stratumReport `json:"strata,omitempty"`
}

type stratumReport struct {
	Stratum  stratum `json:"stratum"`
	Sales    int     `json:"sales"`
	Median   float64 `json:"median"`
	Smoothed float64 `json:"smoothed"`
	Alpha    float64 `json:"alpha"`
	Beta     float64 `json:"beta"`
}

func (t *tally) size() int {
	n := 0
	for _, district := range t.complete {
		n += len(district)
	}
	for _, count := range t.excluded {
		n += count
	}
	return n
}
