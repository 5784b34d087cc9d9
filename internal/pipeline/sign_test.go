package pipeline_test

import (
	"strings"
	"testing"

	gov "lintel/internal/governance"
	"lintel/internal/method/methodtest"
	"lintel/internal/public/feed"
	"lintel/internal/release/plan"
	"lintel/internal/release/status"
	"lintel/internal/testenv"
)

const signOff = "governance: {sign_off: true}\n"

func (r *rig) preview(id string) status.Preview {
	return testenv.Must(r.open().Preview(r.Context(), r.index(id)))
}

func (r *rig) signs(id, hash string) error {
	_, err := r.open().Sign(r.Context(), r.index(id), hash, gov.Person{Name: "checker"})
	return err
}

func (r *rig) sign(id string) {
	r.Helper()
	r.ok(r.signs(id, r.preview(id).Determination))
}

func TestAPreviewShowsWhatThenGoesOutAndWritesNothing(t *testing.T) {
	c := comingFortnight(t, "")
	c.submit(c.right)
	before, last := c.tree("."), c.levels("city")
	v := c.preview("city")
	c.same("after a preview", before, c.tree("."))
	c.at(c.release).releases(c.period)
	for _, value := range v.Values {
		if string(value.Value) != c.levels("city")[value.Series+" "+c.period] || string(value.Last.Value) != last[value.Series+" 2017-12-20"] {
			t.Errorf("%+v", value)
		}
	}
	checks := map[string]bool{}
	for _, reading := range v.Readings {
		checks[reading.Check] = true
	}
	if len(v.Values) != 4 || !checks["volume"] || !checks["coverage"] || !checks["medians"] || !checks["level"] || !checks["excluded"] {
		t.Errorf("%+v", v)
	}
}

func TestASignatureIsForOneSealAndHastensNothing(t *testing.T) {
	c := comingFortnight(t, signOff)
	c.submit(c.right)
	c.run()
	methodtest.Fails(t, c.signs("city", strings.Repeat("0", 12)), "no release is sealed")
	c.at("2018-02-16 13:00").releases()
	first := c.preview("city").Determination
	methodtest.Fails(t, c.signs("city", strings.Repeat("0", 12)), "is not the determination that is sealed")
	c.sign("city")
	c.releases()

	signed := c.clone(t)
	signed.at(c.release).releases(c.period)
	if m := testenv.Must(feed.ParseManifest(signed.public("city/releases/2/manifest.json"))); !m.SignedAt.Equal(c.now) || m.Determination != first {
		t.Errorf("%+v", m)
	}
	signed.announces("is delayed", 0)

	c.decide("city", gov.Decision{Kind: gov.Exclude, Sales: ids(c.right, 1)})
	c.stopped()
	methodtest.Fails(t, c.signs("city", first), "is not the determination that is sealed")
	c.sign("city")
	c.releases(c.period)
	c.verifies()
}

func TestACompositeWaitsForItsComponentsSignature(t *testing.T) {
	r := newRig(t, northYAML, southYAML+signOff, bothYAML)
	r.at("2018-01-20 09:00").submit(deeds("ns", "2012-01", "2017-11"))
	r.at("2018-01-30 15:00").goesOut("north 2017-11")
	if s := r.status("both"); s.State != plan.Stopped || s.WaitsFor != "a signature of the component south" {
		t.Errorf("%+v", s)
	}
	r.sign("south")
	r.goesOut("south 2017-11", "both 2017-11")
	r.verifies()
}
