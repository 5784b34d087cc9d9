package pipeline

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"lintel/internal/governance"
	"lintel/internal/market"
	"lintel/internal/release/check"
	"lintel/internal/store/blob"
)

// Finding is a reading that stops a release, as an operator sees it.
type Finding struct {
	ID string `json:"id"`
	check.Reading
	Text  string   `json:"text"`
	Files []string `json:"files,omitempty"` // the names of its uploads
}

// Findings are those that stop one release.
type Findings []Finding

// IDs returns the id of each.
func (fs Findings) IDs() (ids []string) {
	for _, f := range fs {
		ids = append(ids, f.ID)
	}
	return ids
}

// Digest names the findings together, so that a person can say which they saw.
func (fs Findings) Digest() string { return blob.Hash([]byte(strings.Join(fs.IDs(), " ")))[:8] }

// describe adds the names of the files to some findings.
func (d *desk) describe(ctx context.Context, readings []check.Reading) (fs Findings, err error) {
	names := map[string]string{}
	for _, reading := range readings {
		if len(reading.Uploads) == 0 { // No row shows what is missing, or what moved a level.
			reading.Uploads = d.latestUploads(reading.Contributor)
		}
		f := Finding{ID: reading.ID(), Reading: reading, Text: reading.String()}
		for _, upload := range reading.Uploads {
			if names[upload] == "" {
				receipt, err := d.Receipt(ctx, upload)
				if err != nil {
					return nil, err
				}
				names[upload] = receipt.Contributor + "/" + receipt.File
			}
			f.Files = append(f.Files, names[upload])
		}
		fs = append(fs, f)
	}
	return fs, nil
}

// latestUploads returns a few of the files that no determination has seen: a contributor's, or anyone's.
func (d *desk) latestUploads(contributor string) (uploads []string) {
	const few = 3
	for _, s := range slices.Backward(d.fresh) {
		if len(uploads) < few && s.Kind != "" && (contributor == "" || s.Contributor == contributor) && !d.rulings.Withdraws(s.Upload) {
			uploads = append(uploads, s.Upload)
		}
	}
	return uploads
}

// Remedy is one way to get a release out.
type Remedy struct {
	If      string `json:"if"`
	Command string `json:"command"`
}

// remedies returns the commands that would resolve some findings.
func (d *desk) remedies(fs Findings) (all []Remedy) {
	id, first := d.index.ID, fs[0]
	contributor := first.Contributor
	if contributor == "" && len(first.Files) > 0 {
		contributor, _, _ = strings.Cut(first.Files[0], "/")
	}
	if correction, pending := d.correction(); pending {
		all = append(all, Remedy{"the correction rests on wrong data", fmt.Sprintf("lintel decide revoke %s --decision %d --why TEXT", id, correction.Number)})
	} else if contributor != "" {
		when := "a corrected file has come"
		if d.index.Method.Reads() == market.KindSales {
			when += " (it replaces rows by their sale_id; without ids, withdraw the wrong file too)"
		}
		all = append(all, Remedy{when, fmt.Sprintf("lintel submit --contributor %s FILE", contributor)})
	}
	if len(first.Uploads) > 0 {
		all = append(all, Remedy{first.Files[0] + " was sent in error", fmt.Sprintf("lintel decide withdraw %s --upload %.8s --why TEXT", id, first.Uploads[0])})
	}
	return append(all, Remedy{"the data are right", fmt.Sprintf("lintel decide clear %s --findings %s --why TEXT", id, fs.Digest())})
}

// checkClearance sees that each finding which a decision clears still stops the next release.
func (d *desk) checkClearance(ctx context.Context, c *governance.Decision) error {
	o, err := d.look(ctx)
	if err != nil {
		return err
	}
	open := o.release.findings
	switch {
	case len(open) == 0:
		return Refusal("no check has stopped the next release, so there is nothing to clear")
	case len(c.Findings) == 0 || slices.ContainsFunc(c.Findings, func(id string) bool {
		return !slices.ContainsFunc(open, func(finding check.Reading) bool { return finding.ID() == id })
	}):
		return Refusal("the findings have changed since they were seen: look at them again with 'lintel status'")
	}
	c.Period = o.release.basis.Period
	return nil
}
