package pipeline_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"lintel/internal/calendar"
	gov "lintel/internal/governance"
	"lintel/internal/public/feed"
	"lintel/internal/testenv"
)

// machine does random things to a home with a fund and a city, and holds it to the promises after each.
type machine struct {
	*rig
	random *rand.Rand
	backup *rig
	upload string // the last one
	// What the public has seen of each index.
	latests  map[string]feed.Latest
	vintages map[string][]byte
	values   map[string]map[string]string
}

var machineIndices = map[string]string{"city": cityYAML, "fund": fundYAML}

func (m *machine) pick(choices ...string) string { return choices[m.random.IntN(len(choices))] }

func (m *machine) today() calendar.Date { return calendar.DateOf(m.now) }

// send submits the latest data of an index. Now and then they are wrong.
func (m *machine) send(id string) {
	file := prices(m.today().Add(-30).String(), m.today().String())
	if id == "city" {
		file = sales(m.today().Add(-90).String(), m.today().Add(-40).String())
	}
	if id == "city" && m.random.IntN(4) == 0 {
		file = inThousands(file)
	} else if id == "fund" && m.random.IntN(4) == 0 {
		file = times("SIM.nav", 2)(file)
	}
	m.upload = m.submit(file).Upload
}

func (m *machine) edit(id string) {
	text := machineIndices[id]
	closed := fmt.Sprintf("calendar: {name: weekdays, closed: [%s]}\n", m.latests[id].Next.Period.Last().Add(map[string]int{"city": 44}[id]))
	closed = strings.Replace(closed, "weekdays", map[string]string{"city": "euronext-paris", "fund": "nasdaq-stockholm"}[id], 1)
	switch keys := m.pick("", "", "", "hold: true\n", "hlod: true\n", "schedule: {cutoff: '00:10', release: '00:20'}\n", closed, "gone"); keys {
	case "gone":
		m.ok(os.RemoveAll(m.home.Path("indices", id+".yaml")))
	default:
		m.define(text + keys)
	}
}

// move tries a decision. A refusal is as good an outcome as any.
func (m *machine) move(id string) {
	last := m.latests[id]
	motions := []gov.Decision{
		{Kind: gov.Skip}, {Kind: gov.HoldLevels}, {Kind: gov.Waive},
		{Kind: gov.Clear, Findings: m.status(id).Findings.IDs()}, {Kind: gov.Clear, Findings: m.status(id).Findings.IDs()},
		{Kind: gov.Withdraw, Uploads: []string{m.upload}},
		{Kind: gov.Correct, Period: last.Period, AllFiles: true},
		{Kind: gov.Postpone, Slot: calendar.Slot{Release: m.now.Add(time.Duration(1+m.random.IntN(200)) * time.Hour)}},
		{Kind: gov.Revoke, Of: len(testenv.Must(m.open().Decisions(m.Context(), m.index(id))))},
		exceptional(change(machineIndices[id], "governance.notice_days=0", "schedule.cutoff=0"+m.pick("1", "9")+":00", "schedule.release=1"+m.pick("0", "3")+":00")),
	}
	motion := motions[m.random.IntN(len(motions))]
	_, err := m.open().Decide(m.Context(), m.index(id), signed(motion))
	m.Log(motion.Kind, err)
}

func (m *machine) step() {
	id := m.pick("city", "fund")
	what := m.pick("wait", "wait", "wait", "next time", "next time", "send", "send", "send", "edit", "edit", "decide", "decide", "decide", "crash", "back up", "restore", "clock")
	m.Log(m.now.Format(time.DateTime), what, id)
	switch what {
	case "wait":
		m.now = m.now.Add(time.Duration(m.random.IntN(60*60)) * time.Minute)
	case "next time":
		if wake := m.status(id).Wake; !wake.IsZero() && wake.Sub(m.now) < 20*24*time.Hour {
			m.now = wake.Add(time.Minute).Truncate(time.Second)
		}
	case "send":
		m.send(id)
	case "edit":
		m.edit(id)
	case "decide":
		m.move(id)
	case "crash":
		m.now = m.now.Add(24 * time.Hour)
		left := m.random.IntN(40)
		_, _ = m.tapped(func(write func() error) error {
			if left--; left < 0 {
				return errors.New("the power failed")
			}
			return write()
		}).Run(m.Context())
		m.pointsToNothingMissing(m.open().Feed)
	case "back up":
		m.backup = m.clone(m.T)
	case "restore":
		m.goBackTo(m.backup)
		_, _ = m.open().Run(m.Context())
		m.nothingIsEarlyOrChanged()
		m.recovers()
	case "clock":
		now := m.now
		m.now = now.AddDate(0, 0, 1+m.random.IntN(3))
		_, _ = m.open().Run(m.Context())
		m.nothingIsEarlyOrChanged()
		m.now = now
		m.recovers()
	}
	_, err := m.open().Run(m.Context()) // Many of the steps make it report something.
	m.Log(err)
	m.nothingIsEarlyOrChanged()
	m.whatIsOverdueIsFlagged()
	m.verifies()
}

func (m *machine) nothingIsEarlyOrChanged() {
	for _, id := range slices.Sorted(maps.Keys(machineIndices)) {
		was, is, corrected := m.latests[id], m.latest(id), false
		for n := was.Release + 1; n <= is.Release && was.Release > 0; n++ {
			manifest := testenv.Must(feed.ParseManifest(m.public(fmt.Sprintf("%s/releases/%d/manifest.json", id, n))))
			corrected = corrected || manifest.Correction
			if m.now.Before(manifest.Embargo) || manifest.Period == was.Next.Period && was.Next.At != nil && m.now.Before(*was.Next.At) {
				m.Fatalf("release %d of %s is out at %s, and %+v was announced", n, id, m.now, was.Next)
			}
		}
		m.keeps(id, m.vintages[id])
		levels, statuses := m.levels(id), m.statuses(id)
		for key, level := range m.values[id] {
			if levels[key] != level && (!corrected || statuses[key] != "corrected") || is.Release < was.Release {
				m.Fatalf("%s was %s in release %d, and is %s in %d", key, level, was.Release, levels[key], is.Release)
			}
		}
		m.latests[id], m.vintages[id], m.values[id] = is, m.public(id+"/vintages.csv"), levels
	}
}

func (m *machine) whatIsOverdueIsFlagged() {
	for id, latest := range m.latests {
		due := latest.Next.At
		if due == nil { // It is held, or delayed with no end in sight.
			due = &testenv.Must(m.open().Ledger.Journal(m.Context(), id)).Announced.Slot.Release
		}
		if m.now.Sub(*due) > time.Minute && (!latest.Next.Delayed || latest.Next.At != nil) {
			m.Fatalf("at %s the feed has %+v for %s: %+v", m.now, latest.Next, id, m.status(id))
		}
	}
}

func TestRandomSlipsBreakNoPromise(t *testing.T) {
	for seed := range uint64(scaled(4, 60)) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := liveCity(t, fundYAML)
			r.at("2018-02-05 18:00").submit(prices("2017-11-01", "2018-02-05"))
			r.at("2018-02-05 20:30").releases("2018-02-05")
			m := &machine{
				rig: r, random: rand.New(rand.NewPCG(seed, 1)), backup: r.clone(t),
				latests: map[string]feed.Latest{}, vintages: map[string][]byte{}, values: map[string]map[string]string{},
			}
			m.nothingIsEarlyOrChanged()
			for range 40 {
				m.step()
			}
		})
	}
}
