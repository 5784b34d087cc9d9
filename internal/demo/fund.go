package demo

import (
	"bytes"
	"fmt"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	"lintel/internal/method/riskcontrol"
	"lintel/internal/store/canonical"
)

const fundID, administrator = prefix + "fund", prefix + "fund-administrator"

// fund has a year of history and a month of live days, among them one without a file.
var fund = example{ids: []string{fundID}, contributor: administrator, define: defineFund, uploads: fundUploads}

func defineFund(today calendar.Date) ([]string, error) {
	days, err := calendar.NewBusiness(riskcontrol.Book.Calendar)
	if err != nil {
		return nil, err
	}
	return []string{fmt.Sprintf(`id: %s
name: Simulated property fund at 18%% volatility
description: Made by lintel demo from simulated prices. It describes no real fund.
simulated: true
method: risk-control
unit: index points
currency: SEK
base: %s
launch: %s
contributors: [%s]
params: {nav: %s, dividend: %s, rate: %s, withholding_tax: 0.15}
`, fundID, days.NextOrSame(today.Add(-395)), days.NextOrSame(today.Add(-30)), administrator,
		simulate.NAV, simulate.Dividend, simulate.Rate)}, nil
}

func fundUploads(x *definition.Index, until time.Time) (uploads []upload) {
	const silentDay = 7
	schedule, ok := x.Schedule.(calendar.Daily)
	if !ok {
		return nil
	}
	market := simulate.Fund{Seed: 1, Start: x.Base.Last().Add(-60), Days: schedule.Days()}
	unreported := market.Start
	for n, p := 0, x.Launch; ; n, p = n+1, calendar.Next(schedule, p) {
		from, at := unreported, schedule.Slot(p).Cutoff.Add(-time.Hour)
		if at.After(until) {
			return uploads
		}
		if n == silentDay {
			continue
		}
		unreported = p.Last().Add(1)
		uploads = append(uploads, upload{
			at: at, name: fmt.Sprintf("simulated-prices-%s.csv", p),
			content: func() ([]byte, error) {
				var file bytes.Buffer
				err := canonical.WriteCSV(&file, market.Observations(from, p.Last()))
				return file.Bytes(), err
			},
		})
	}
}
