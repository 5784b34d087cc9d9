package demo

import (
	"fmt"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/store/canonical"
)

const (
	northID, southID, compositeID, deeds = prefix + "north", prefix + "south", prefix + "composite", prefix + "deeds"
	mediansID, recorder                  = prefix + "medians", prefix + "recorder"
)

// metros are two repeat-sales markets and their composite, with twelve years of history and some live
// months. Each file brings stragglers that revise the month before, and one of the south's is late.
var metros = example{ids: []string{northID, southID, compositeID}, contributor: deeds, define: defineMetros, uploads: metroUploads}

// medians is a market with five years of history and some live months.
var medians = example{ids: []string{mediansID}, contributor: recorder, define: defineMedians, uploads: medianUploads}

func header(id, name, method string, base, launch fmt.Stringer) string {
	return fmt.Sprintf(`id: %s
name: %s
description: Made by lintel demo from simulated sales. It describes no real market.
simulated: true
method: %s
unit: index points
currency: USD
base: %s
launch: %s
`, id, name, method, base, launch)
}

func defineMetros(today calendar.Date) ([]string, error) {
	launch := today.Month() - 7
	base := launch - 72
	metro := func(id, side string, tiers bool) string {
		return header(id, "Simulated "+side+" metro area, repeat sales", "repeat-sales", base, launch) +
			fmt.Sprintf("contributors: [%s]\nselect: {county: [%s]}\nparams: {tiers: %t, seasonal_adjustment: true}\n", deeds, side, tiers)
	}
	composite := header(compositeID, "Composite of the simulated metro areas", "composite", base, launch) + fmt.Sprintf(`params:
  seasonal_adjustment: true
  references:
    - {month: %s, from: %s, values: {%s: 600, %s: 400}}
`, base, base-72, northID, southID)
	return []string{metro(northID, "north", true), metro(southID, "south", false), composite}, nil
}

func metroUploads(x *definition.Index, until time.Time) (uploads []upload) {
	const lateFile = 2
	start, launch := x.Base.Month()-72, x.Launch.Month()
	for month := launch; ; month++ {
		for seed, side := range []string{"north", "south"} {
			area := simulate.Metro{Seed: uint64(seed + 1), Start: start, Counties: []string{side}, Homes: 6000, SalesPerMonth: 110, Faulty: 0.05}
			from, at := month-1, x.Schedule.Slot(month.Period()).Cutoff.Add(time.Duration(seed-4)*time.Hour)
			if month == launch {
				from = start
			} else if month == launch+lateFile && side == "south" {
				at = at.Add(20 * time.Hour)
			}
			if at.After(until) {
				return uploads
			}
			uploads = append(uploads, upload{at: at, name: fmt.Sprintf("simulated-deeds-%s-%s.parquet", side, month), content: func() ([]byte, error) {
				all, records := area.Sales(from, month).Sales, &market.Records{Kind: market.KindSales}
				for i := range all.Len() { // The month's last days are recorded only with the next.
					if sale := all.At(i); sale.Date < month.First().Add(24) {
						records.Sales.Append(sale)
					}
				}
				return canonical.EncodeParquet(records)
			}})
		}
	}
}

func defineMedians(today calendar.Date) ([]string, error) {
	launch := today.Month() - 6
	return []string{
		header(mediansID, "Simulated county, median home prices", "tiered-median", launch-60, launch) + fmt.Sprintf("contributors: [%s]\n", recorder),
	}, nil
}

func medianUploads(x *definition.Index, until time.Time) (uploads []upload) {
	area := simulate.Metro{Seed: 3, Start: x.Base.Month(), Counties: []string{"central"}, Homes: 20000, SalesPerMonth: 250, Faulty: 0.02}
	for from, month := area.Start, x.Launch.Month(); ; from, month = month+1, month+1 {
		at := x.Schedule.Slot(month.Period()).Cutoff.Add(-3 * time.Hour)
		if at.After(until) {
			return uploads
		}
		uploads = append(uploads, upload{
			at: at, name: fmt.Sprintf("simulated-sales-%s.parquet", month),
			content: func() ([]byte, error) { return canonical.EncodeParquet(area.Sales(from, month)) },
		})
	}
}
