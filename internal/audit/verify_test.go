package audit_test

import (
	"bytes"
	"encoding/json"
	"os"
	"strings"
	"testing"
	"time"

	"lintel/internal/audit"
	"lintel/internal/build"
	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/deploy/local"
	"lintel/internal/ingest"
	"lintel/internal/pipeline"
	"lintel/internal/public/feed"
	"lintel/internal/public/site"
	"lintel/internal/release/determination"
	"lintel/internal/store/blob"
	"lintel/internal/store/canonical"
	"lintel/internal/store/ledger"
	"lintel/internal/testenv"
)

// fund is a home whose index has had a release, and has sealed the next from two files.
type fund struct {
	*testing.T
	local.Home
	now time.Time
}

func (f *fund) ok(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fund) at(day, hour, minute int) *pipeline.Pipeline {
	f.now = time.Date(2018, 2, day, hour, minute, 0, 0, time.UTC)
	return f.open()
}

func (f *fund) open() *pipeline.Pipeline {
	return testenv.Must(f.Open(func() time.Time { return f.now }))
}

func sealedFund(t *testing.T) *fund {
	t.Parallel()
	f := &fund{T: t, Home: local.Home(t.TempDir())}
	f.ok(os.Mkdir(f.Path("indices"), 0o777))
	f.ok(os.WriteFile(f.Path("indices", "x.yaml"), []byte("{id: x, method: risk-control, base: 2018-01-02, contributors: [bank], params: {nav: SIM.nav, rate: SIM.rate}}"), 0o666))
	market := simulate.Fund{Seed: 1, Start: calendar.NewDate(2017, 11, 1), Days: testenv.Must(calendar.NewBusiness("nasdaq-stockholm"))}
	send := func(day int) {
		file := testenv.Must(canonical.EncodeParquet(market.Observations(market.Start, calendar.NewDate(2018, 2, day))))
		testenv.Must(f.at(day, 17, 0).Submit(t.Context(), "bank", ingest.File{Name: "file", Body: bytes.NewReader(file)}))
	}
	send(5)
	testenv.Must(f.at(5, 19, 30).Run(t.Context()))
	send(6)
	send(6)
	testenv.Must(f.at(6, 19, 10).Run(t.Context()))
	return f
}

// forge releases another determination than the sealed one, with all its hashes right, as a program with a
// bug would have made it.
func (f *fund) forge(edit func(*determination.Job, *determination.Outcome)) {
	p, ctx := f.open(), f.Context()
	archive, journal := determination.In(p.Archive), testenv.Must(p.Ledger.Journal(ctx, "x"))
	job := testenv.Must(archive.Job(ctx, journal.Sealed.Basis))
	out := testenv.Must(archive.Determine(ctx, job))
	edit(&job, &out)
	job.Basis.Inputs = blob.Hash(testenv.Must(json.Marshal(job.Inputs)))
	f.ok(p.Ledger.Append(ctx, journal, ledger.Entry{Kind: ledger.Staged, At: f.now, Basis: job.Basis, Determination: testenv.Must(archive.SaveDetermination(ctx, job, out, 2))}))
	f.ok(p.Ledger.Append(ctx, journal, ledger.Entry{Kind: ledger.Sealed, At: f.now, Basis: job.Basis}))
	if testenv.Must(f.at(6, 19, 30).Publish(ctx, testenv.Must(p.Catalog.Get("x")))) == nil {
		f.Fatal("nothing went out")
	}
}

// verdicts returns all problems, and all notes.
func (f *fund) verdicts() (problems, notes string) {
	for _, v := range audit.Verify(f.Context(), f.open()) {
		problems, notes = problems+v.Problem, notes+strings.Join(append(v.Notes, v.OtherVersion...), "\n")
	}
	return problems, notes
}

func (f *fund) finds(problem string) {
	f.Helper()
	if problems, _ := f.verdicts(); !strings.Contains(problems, problem) || (problem == "") != (problems == "") {
		f.Errorf("got %q, want %q", problems, problem)
	}
}

func TestOnlyAnotherPlatformExcusesADifferenceAndOnlyATinyOne(t *testing.T) {
	for name, c := range map[string]struct {
		program, platform string
		by                float64
		problem, note     string
	}{
		"this version":             {build.Version(), build.Platform(), 1.001, "comes out as 927.", ""},
		"another version":          {"0.0.1", build.Platform(), 1.001, "comes out as 927.", ""},
		"another platform":         {"0.0.1", "riscv64 go1.26", 1 + 5e-8, "", "made on riscv64 go1.26"},
		"beyond what it may cause": {"0.0.1", "riscv64 go1.26", 1 + 2e-7, "x for 2018-02-06 was", "riscv64"},
	} {
		t.Run(name, func(t *testing.T) {
			f := sealedFund(t)
			f.forge(func(job *determination.Job, out *determination.Outcome) {
				job.Basis.Program, job.Basis.Platform = c.program, c.platform
				out.Values[0].Level *= c.by
			})
			f.finds(c.problem)
			if _, notes := f.verdicts(); !strings.Contains(notes, c.note) {
				t.Error(notes)
			}
		})
	}
}

func TestAFileThatWasLeftOutOfTheInputsIsNoticed(t *testing.T) {
	for name, seen := range map[string]int{"as if it had been seen": 3, "as if it had never come": 2} {
		t.Run(name, func(t *testing.T) {
			f := sealedFund(t)
			f.forge(func(job *determination.Job, _ *determination.Outcome) {
				job.Inputs.Submissions, job.Inputs.Taken["bank"] = job.Inputs.Submissions[:len(job.Inputs.Submissions)-1], determination.Cursor{Through: seen}
			})
			f.finds("submission 3 of bank was accepted by the cut-off, and is not among the inputs")
		})
	}
}

func TestAnIndexWithOnlyAJournalIsVerified(t *testing.T) {
	f := sealedFund(t)
	f.ok(os.RemoveAll(f.Path("indices")))
	f.finds("")
	f.ok(os.RemoveAll(f.Path("feed")))
	f.finds("the feed lacks v1/x/releases/1/")
}

func TestEveryByteThatAnotherVersionWroteIsChecked(t *testing.T) {
	f := sealedFund(t)
	read := func(path string) []byte { return testenv.Must(os.ReadFile(f.Path("feed", path))) }
	write := func(path string, data []byte) { f.ok(os.WriteFile(f.Path("feed", path), data, 0o666)) }
	page, pointer := site.Paths("x")[0], feed.Path("x", feed.LatestFile)
	theirs := append(read(page), "<!-- another layout -->"...)
	write(pointer, bytes.Replace(read(pointer), []byte(blob.Hash(read(page))), []byte(blob.Hash(theirs)), 1))
	write(page, theirs)
	for _, path := range []string{pointer, feed.FrontPath, feed.NoticesPath, feed.CatalogPath} {
		write(path, append(read(path), '\n'))
		f.ok(f.open().Ledger.RecordFeedFile(t.Context(), path, blob.Hash(read(path)), "0.0.1"))
	}
	f.finds("")
	for _, path := range []string{page, pointer, feed.FrontPath, feed.NoticesPath, feed.CatalogPath, feed.Path("x", "calendar.ics")} {
		intact := read(path)
		for _, changed := range [][]byte{nil, append(intact, ' ')} {
			write(path, changed)
			if problems, _ := f.verdicts(); problems == "" {
				t.Errorf("%s with %d bytes of %d goes unseen", path, len(changed), len(intact))
			}
		}
		write(path, intact)
	}
}
