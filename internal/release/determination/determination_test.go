package determination_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	gov "lintel/internal/governance"
	"lintel/internal/method/methodtest"
	"lintel/internal/release/check"
	"lintel/internal/release/determination"
	"lintel/internal/store/blob"
	"lintel/internal/store/canonical"
	"lintel/internal/store/ledger"
	"lintel/internal/testenv"
)

func init() { testenv.Seed() }

func day(n int) calendar.Period { return calendar.Ending(calendar.NewDate(2018, 2, n)) }

// fund returns an archive, and the job for a day of February 2018 after an outcome.
func fund(t *testing.T) (*determination.Store, func(n int, previous determination.Outcome, decisions ...gov.Decision) determination.Job) {
	archive := determination.In(blob.Folder{Dir: t.TempDir(), Scratch: t.TempDir()})
	x := testenv.Must(definition.Parse("test", []byte("{id: x, method: risk-control, base: 2018-01-02, contributors: [bank], params: {nav: SIM.nav, rate: SIM.rate}}")))
	market := simulate.Fund{Seed: 1, Start: calendar.NewDate(2017, 11, 1), Days: testenv.Must(calendar.NewBusiness("nasdaq-stockholm"))}
	rows := testenv.Must(archive.Rows.Save(t.Context(), testenv.Must(canonical.EncodeParquet(market.Observations(market.Start, day(9).Last())))))
	return archive, func(n int, previous determination.Outcome, decisions ...gov.Decision) determination.Job {
		given := determination.Inputs{Submissions: []ledger.Submission{{Contributor: "bank", Seq: 1, Upload: "u", Kind: x.Method.Reads(), Rows: rows, Read: 1}}}
		basis := ledger.Basis{
			Period: day(n), Slot: x.Schedule.Slot(day(n)), Revision: x.Revision, Decisions: testenv.Must(archive.SaveDecisions(t.Context(), decisions)),
			Definition: blob.Hash(testenv.Must(json.Marshal(x.Definition))), Inputs: blob.Hash(testenv.Must(json.Marshal(given))),
		}
		return determination.Job{Basis: basis, Index: x, Inputs: given, Decisions: decisions, Previous: previous, Checked: true}
	}
}

func TestAKeptDeterminationIsMadeAgainFromItsHashesAlone(t *testing.T) {
	archive, job := fund(t)
	ctx := t.Context()
	first := job(5, determination.Outcome{})
	out := testenv.Must(archive.Determine(ctx, first))
	second := job(6, out)
	second.Basis.Previous = testenv.Must(archive.SaveDetermination(ctx, first, out, 1))
	kept := testenv.Must(archive.SaveDetermination(ctx, second, testenv.Must(archive.Determine(ctx, second)), 2))

	again := testenv.Must(archive.Job(ctx, testenv.Must(archive.Record(ctx, kept)).Basis))
	again.Checked = true
	if hash := testenv.Must(archive.SaveDetermination(ctx, again, testenv.Must(archive.Determine(ctx, again)), 2)); hash != kept {
		t.Error("it comes out otherwise")
	}
	second.Basis.Revision++
	_, err := archive.Job(ctx, second.Basis)
	methodtest.Fails(t, err, "a later version of Lintel")
}

func TestASetLevelMovesNoOtherAndTheChecksMoveNone(t *testing.T) {
	archive, job := fund(t)
	through := func(checked bool, decisions ...gov.Decision) (levels []float64) {
		var out determination.Outcome
		for n := 5; n <= 7; n++ {
			next := job(n, out, decisions...)
			next.Checked = checked
			out = testenv.Must(archive.Determine(t.Context(), next))
			levels = append(levels, out.Series["x"].Last.Value)
		}
		return levels
	}
	want := through(false)
	want[1] = 5
	if diff := cmp.Diff(want, through(true, gov.Decision{Number: 1, Kind: gov.Set, Period: day(6), Series: "x", Level: 5})); diff != "" {
		t.Error(diff)
	}
}

func TestOneFunctionSaysWhetherAReleaseMayGoOut(t *testing.T) {
	embargo := time.Date(2018, 2, 6, 19, 30, 0, 0, time.UTC)
	thin, dear := check.Reading{Figure: "volume", Period: day(6), Value: 1, Low: 5}, check.Reading{Figure: "median_price", Period: day(6), Value: 9}
	waive, cleared := gov.Enacted{Decision: gov.Decision{Kind: gov.Waive, Period: day(6)}}, gov.Enacted{Decision: gov.Decision{Kind: gov.Clear, Findings: []string{dear.ID()}}}
	for name, c := range map[string]struct {
		edit func(*determination.Sealed)
		want determination.Obstacle
	}{
		"nothing":              {func(*determination.Sealed) {}, ""},
		"a later embargo":      {func(s *determination.Sealed) { s.Basis.Slot.Release = embargo.Add(1) }, determination.Embargoed},
		"a later announcement": {func(s *determination.Sealed) { s.Announced = s.Basis; s.Announced.Slot.Release = embargo.Add(1) }, determination.Embargoed},
		"a finding":            {func(s *determination.Sealed) { s.Checks.Findings = []check.Reading{dear} }, determination.Uncleared},
		"one that is cleared": {func(s *determination.Sealed) {
			s.Checks.Findings, s.InForce = []check.Reading{dear}, gov.InForce{cleared}
		}, ""},
		"another than was cleared": {func(s *determination.Sealed) {
			s.Checks.Findings, s.InForce = []check.Reading{thin}, gov.InForce{cleared}
		}, determination.Uncleared},
		"missing data, waived": {func(s *determination.Sealed) {
			s.Checks.Findings, s.InForce = []check.Reading{thin}, gov.InForce{waive}
		}, ""},
		"wrong data, waived": {func(s *determination.Sealed) {
			s.Checks.Findings, s.InForce = []check.Reading{dear}, gov.InForce{waive}
		}, determination.Uncleared},
		"another seal's signature": {func(s *determination.Sealed) { s.Policy.SignOff, s.Signature.Determination = true, "other" }, determination.Unsigned},
		"the seal's own signature": {func(s *determination.Sealed) { s.Policy.SignOff, s.Signature.Determination = true, s.Hash }, ""},
	} {
		s := determination.Sealed{Hash: "hash"}
		s.Basis = ledger.Basis{Period: day(6), Slot: calendar.Slot{Release: embargo}}
		if c.edit(&s); s.Obstacle(embargo) != c.want {
			t.Errorf("%s: %q", name, s.Obstacle(embargo))
		}
	}
}

func TestInputsRememberWhatTheySawInAnyOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in, seen := determination.Inputs{}.From(0), map[int]bool{}
		for _, seq := range rapid.SliceOfDistinct(rapid.IntRange(1, 12), rapid.ID).Draw(t, "order") {
			in.Add(ledger.Submission{Contributor: "a", Seq: seq})
			seen[seq] = true
		}
		for seq := 1; seq <= 13; seq++ {
			if in.Includes(ledger.Submission{Contributor: "a", Seq: seq}) != seen[seq] || in.Includes(ledger.Submission{Contributor: "b", Seq: seq}) {
				t.Fatal(seq, in.Taken)
			}
		}
	})
}
