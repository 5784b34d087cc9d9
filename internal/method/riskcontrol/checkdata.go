package riskcontrol

import (
	"cmp"
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
)

func (r *run) addFigure(kind method.FigureKind, series string, t, date calendar.Date, value float64) {
	r.Result.CheckData.Figures = append(r.Result.CheckData.Figures, method.Figure{Kind: kind, Series: series, Period: calendar.Ending(t), Date: date, Value: value})
}

// addPastFigures gives the checks something to compare the first new date with: the last rate, and the dividends so far.
func (r *run) addPastFigures() {
	st := r.state
	rate, dividends := st.Rate, r.dividends.Through(r.start)
	if rate.Date == 0 {
		rate = r.rates.Through(r.base - 1).Last()
	}
	if rate.Date != 0 {
		r.addFigure(method.Rate, r.Rate, st.Date, rate.Date, rate.Value)
	}
	if len(st.Returns) > 0 {
		dividends = nil
		for _, date := range slices.Sorted(maps.Keys(st.Dividends)) {
			dividends = append(dividends, market.Point{Date: date, Value: st.Dividends[date]})
		}
	}
	for _, p := range dividends {
		if p.Value > 0 {
			r.addFigure(method.Yield, r.Dividend, p.Date, p.Date, p.Value*(1-r.WithholdingTax)*r.unitsOn(p.Date, p.Date)/st.NAV.Value)
		}
	}
}

// addCheckData gives the checks the inputs of one date, before the state moves on to it.
func (r *run) addCheckData(day dayReport) {
	t, before, split := day.Period, r.state.NAV, cmp.Or(day.Split, 1)
	if day.NAV != before || day.Split != 0 {
		r.addFigure(method.Growth, r.NAV, t, day.NAV.Date, day.NAV.Value*split/before.Value)
	}
	if day.NetDividend > 0 {
		r.addFigure(method.Yield, r.Dividend, t, r.dividends.Through(t).Last().Date, day.NetDividend*split/before.Value)
	}
	if day.Rate.Date != 0 {
		r.addFigure(method.Rate, r.Rate, t, day.Rate.Date, day.Rate.Value)
	}
}
