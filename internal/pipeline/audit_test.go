package pipeline_test

import (
	"bytes"
	"context"
	"fmt"
	"iter"
	"maps"
	"math/rand/v2"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"lintel/internal/audit"
	gov "lintel/internal/governance"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/public/feed"
	"lintel/internal/release/plan"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
	"lintel/internal/testenv"
)

func problem(verdicts []audit.Verdict) (all string) {
	for _, v := range verdicts {
		all += v.Problem
	}
	return all
}

// eventful returns a home with a refused file, a notice, a decision, a correction and a file not yet used.
func eventful(t *testing.T) *rig {
	r := liveFund(t)
	r.write("inbox/bank/broken.csv", []byte("cost\n5\n"))
	r.at("2018-02-06 09:00").fails("is refused")
	r.at("2018-02-06 21:00").releases("2018-02-06")
	r.submit(prices("2018-02-06", "2018-02-06"))
	r.decide("fund", gov.Decision{Kind: gov.Correct, Period: period("2018-02-06"), AllFiles: true})
	r.releases("2018-02-06")
	r.verifies()
	return r
}

func TestVerifyFailsOnOneChangedByteOfAnyFile(t *testing.T) {
	r, random := eventful(t), rand.New(rand.NewPCG(1, 2))
	server := httptest.NewServer(feed.Handler(r.open().Feed))
	defer server.Close()
	r.inOrder(testenv.Must(audit.VerifyFeed(t.Context(), blob.Web(server.URL))))

	for _, folder := range []string{"archive/originals", "archive/rows", "archive/records", "feed"} {
		files := r.tree(folder)
		for _, name := range slices.Sorted(maps.Keys(files)) {
			changed := []byte(files[name])
			changed[random.IntN(len(changed))] ^= 1
			r.write(folder+"/"+name, changed)
			if problem(audit.Verify(t.Context(), r.open())) == "" && (folder != "archive/records" || !r.isDraft(name)) {
				t.Errorf("a change to %s/%s goes unseen", folder, name)
			}
			if vouched := strings.Contains(name, "fund/") && !strings.HasSuffix(name, feed.LatestFile); vouched &&
				problem(testenv.Must(audit.VerifyFeed(t.Context(), r.open().Feed))) == "" {
				t.Errorf("a vendor does not see a change to %s", name)
			}
			if folder != "feed" {
				r.write(folder+"/"+name, []byte(files[name]))
				continue
			}
			r.ok(r.open().RestoreFeed(t.Context(), r.index("fund")))
			r.same("after restoring "+name, files, r.tree(folder))
		}
	}
	latest := string(r.public("fund/latest.json"))
	r.write("feed/v1/fund/latest.json", []byte(strings.Replace(latest, `"value": `, `"value": 1`, 1)))
	if got := problem(testenv.Must(audit.VerifyFeed(t.Context(), r.open().Feed))); !strings.Contains(got, "do not follow from the releases") {
		t.Error(got)
	}
}

// isDraft reports whether an archived record is part of the determination that is staged and not public.
func (r *rig) isDraft(hash string) bool {
	staged := testenv.Must(r.open().Ledger.Journal(r.Context(), "fund")).Staged.Determination
	return staged != "" && (hash == staged || strings.Contains(r.tree("archive/records")[staged], hash))
}

// altered is a ledger's database that shows each item after a change, or not at all.
type altered struct {
	ledger.Driver
	change func(ledger.Item) []byte
}

func (a altered) Scan(ctx context.Context, r ledger.Range) iter.Seq2[ledger.Item, error] {
	return func(yield func(ledger.Item, error) bool) {
		for item, err := range a.Driver.Scan(ctx, r) {
			if item.Data = a.change(item); item.Data != nil && !yield(item, err) {
				return
			}
		}
	}
}

func TestVerifyFailsOnAChangedOrMissingItemOfTheLedger(t *testing.T) {
	r, random, places := eventful(t), rand.New(rand.NewPCG(1, 2)), map[string]bool{}
	verify := func(change func(place string, data []byte) []byte) string {
		p := r.open()
		p.Ledger.Driver = altered{p.Ledger.Driver, func(item ledger.Item) []byte { return change(item.Partition+" "+item.Key, item.Data) }}
		return problem(audit.Verify(t.Context(), p))
	}
	verify(func(place string, data []byte) []byte { places[place] = true; return data })
	if len(places) < 15 {
		t.Fatal(places)
	}
	for _, target := range slices.Sorted(maps.Keys(places)) {
		at := random.Uint()
		if verify(func(place string, data []byte) []byte {
			if place == target {
				data[at%uint(len(data))] ^= 1
			}
			return data
		}) == "" {
			t.Errorf("a change to %s goes unseen", target)
		}
	}
	for _, partition := range []string{"index/fund 000000000002", "contributor/bank 000000000001", "upload/", "notices"} {
		if verify(func(place string, data []byte) []byte {
			if strings.HasPrefix(place, partition) {
				return nil
			}
			return data
		}) == "" {
			t.Errorf("the loss of %s goes unseen", partition)
		}
	}
	file := []byte(r.tree(".")["ledger.db"])
	r.write("ledger.db", bytes.ReplaceAll(file, []byte(`"rows_accepted":2`), []byte(`"rows_accepted":3`)))
	if got := problem(audit.Verify(t.Context(), r.open())); !strings.Contains(got, "does not match its checksum") {
		t.Error(got)
	}
}

func (r *rig) explain(id, p, sale string) audit.Explanation {
	r.Helper()
	e, err := audit.Explain(r.Context(), r.open(), r.index(id), audit.Question{Period: period(p), Sale: sale})
	r.ok(err)
	return e
}

func (r *rig) tells(got any, want ...string) {
	r.Helper()
	for _, fragment := range want {
		if text := fmt.Sprintf("%+v", got); !strings.Contains(text, fragment) {
			r.Errorf("no %q in %.1500s", fragment, text)
		}
	}
}

func TestExplainSaysWhatBecameOfEachSale(t *testing.T) {
	r, file := liveCity(t), sales("2017-12-21", "2018-01-03")
	r.at("2018-02-15 09:00").submit(file)
	r.submit(sifted(file, func(i int, s *market.Sale) bool { *s = market.Sale{ID: s.ID, Delete: true}; return i == 1 }))
	r.decide("city", gov.Decision{Kind: gov.Exclude, Sales: ids(file, 1)})
	r.at("2018-02-16 13:00").submit(sifted(file, func(i int, s *market.Sale) bool { s.ID = "late"; return i == 0 }))
	r.releases()
	if _, err := audit.Explain(t.Context(), r.open(), r.index("city"), audit.Question{Period: period("2018-01-03")}); err == nil {
		t.Error("it explains a value that is under embargo")
	}
	r.at("2018-02-16 17:30").releases("2018-01-03")
	r.tells(r.explain("city", "2018-01-03", ""), "1 excluded_by_decision", "Fisher's link", "For a reason", "Name:file.parquet")
	for sale, want := range map[string]string{file.Sales.ID.At(0): "excluded_by_decision", file.Sales.ID.At(1): "deleted it", "late": "came too late", "none": "no accepted row"} {
		r.tells(r.explain("city", "2018-01-03", sale).Sale, "Used:false", want)
	}
	used := 0
	for _, sale := range ids(file, file.Sales.Len()) {
		if r.explain("city", "2018-01-03", sale).Sale[0].Used {
			used++
		}
	}
	if size := r.latest("city").Values[0].SampleSize; fmt.Sprint(used) != size.String() {
		t.Errorf("%d sales are said to be used, of %s", used, size)
	}
}

func TestExplainNamesTheFilesThatMovedAValue(t *testing.T) {
	r, all := newRig(t, northYAML, southYAML, bothYAML, homesYAML), deeds("ns", "2012-01", "2017-12")
	r.at("2018-01-10 09:00").submit(between(all, 0, date("2017-11-24")))
	r.at("2018-01-30 15:00").run()
	r.at("2018-02-10 09:00").submit(between(all, date("2017-12-01"), date("2017-12-31")))
	stragglers := between(all, date("2017-11-25"), date("2017-11-30"))
	upload := r.submit(stragglers).Upload
	r.at("2018-02-27 15:00").run()
	e := r.explain("north", "2017-11", "")
	if len(e.Moves) != 1 || e.Moves[0].Upload != upload || e.Moves[0].From != string(e.Earlier[0].Value) || e.Moves[0].To != string(e.Value) || e.Status != string(method.Revised) {
		t.Errorf("%+v", e)
	}
	r.tells(e.Steps, "sold_once", "pairs end in it", "k1 is")
	r.tells(r.explain("both", "2017-11", ""), "the component north", "north 3, south 2")
	var fates []method.SaleUse
	for _, sale := range ids(stragglers, stragglers.Sales.Len()) {
		fates = slices.Concat(fates, r.explain("north", "2017-11", sale).Sale, r.explain("homes", "2017-12", sale).Sale)
	}
	r.tells(fates, "Used:true How:in the pair of", "not_selected", "earlier_month")
	r.tells(r.explain("homes", "2017-12", all.Sales.ID.At(all.Sales.Len()-1)), "The fences are", "tier of the market")
}

func TestACorrectionIsExplainedAndListedAmongTheIncidents(t *testing.T) {
	r := eventful(t)
	r.tells(r.explain("fund", "2018-02-06", ""), "Status:corrected", "Status:imputed", "Cause:bank/file.parquet", "dated 2018-02-06")
	var kinds []string
	for _, i := range testenv.Must(audit.Incidents(t.Context(), r.open(), wallClock("2018-02-06 00:00"), wallClock("2018-02-07 00:00"))) {
		kinds = append(kinds, i.Kind)
	}
	if slices.Sort(kinds); strings.Join(kinds, " ") != "correction disruption late_release refused_file" {
		t.Error(kinds)
	}
	if none := testenv.Must(audit.Incidents(t.Context(), r.open(), wallClock("2018-02-01 00:00"), wallClock("2018-02-06 00:00"))); len(none) > 0 || r.status("fund").State == plan.Failed {
		t.Error(none)
	}
}
