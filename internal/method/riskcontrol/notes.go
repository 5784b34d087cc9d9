package riskcontrol

import "lintel/internal/market"

// staleRateDays is the age, in calendar days, from which a carried rate is worth a note.
const staleRateDays = 10

// watchGaps records the long runs of missing NAVs and rates, each by the last date that had a value.
func (r *run) watchGaps(day dayReport) {
	once := func(dates []string, since string) []string {
		if len(dates) > 0 && dates[len(dates)-1] == since {
			return dates
		}
		return append(dates, since)
	}
	if r.state.Imputed > r.MaxImputed {
		r.navGaps = once(r.navGaps, day.NAV.Date.String())
	}
	if day.Rate.Date != 0 && day.Period-day.Rate.Date > staleRateDays {
		r.staleRateDates = once(r.staleRateDates, day.Rate.Date.String())
	}
}

// addNotes adds the notes that the determination calls for.
func (r *run) addNotes() {
	if len(r.navGaps) > 0 {
		r.Note("%s is imputed for more than %d days in a row after %s", r.NAV, r.MaxImputed, market.ListSome(r.navGaps))
	}
	if len(r.staleRateDates) > 0 {
		r.Note("%s is carried forward for more than %d days after %s", r.Rate, staleRateDays, market.ListSome(r.staleRateDates))
	}
	for _, p := range r.dividends {
		if counted, ok := r.state.Dividends[p.Date]; ok && counted != p.Value {
			r.Note("the dividend of %s was counted as %v and is now reported as %v; the published levels stand", p.Date, counted, p.Value)
		}
	}
	for _, p := range r.splits {
		if counted, ok := r.state.Splits[p.Date]; ok && counted != p.Value {
			r.Note("the split of %s was counted as %v and is now reported as %v; the published levels stand", p.Date, counted, p.Value)
		}
	}
}
