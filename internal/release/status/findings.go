package status

import (
	"context"
	"fmt"
	"slices"
	"strings"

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
func (ix index) describe(ctx context.Context, readings []check.Reading) (fs Findings, err error) {
	names := map[string]string{}
	for _, reading := range readings {
		if len(reading.Uploads) == 0 { // No row shows what is missing, or what moved a level.
			reading.Uploads = ix.latestUploads(reading.Contributor)
		}
		f := Finding{ID: reading.ID(), Reading: reading, Text: reading.String()}
		for _, upload := range reading.Uploads {
			if names[upload] == "" {
				contributor, name, err := ix.FileOf(ctx, upload)
				if err != nil {
					return nil, err
				}
				names[upload] = contributor + "/" + name
			}
			f.Files = append(f.Files, names[upload])
		}
		fs = append(fs, f)
	}
	return fs, nil
}

// latestUploads returns a few of the files that no determination has seen: a contributor's, or anyone's.
func (ix index) latestUploads(contributor string) (uploads []string) {
	const few = 3
	for _, s := range slices.Backward(ix.Fresh) {
		if len(uploads) < few && s.Kind != "" && (contributor == "" || s.Contributor == contributor) && !ix.InForce.Withdraws(s.Upload) {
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
func (ix index) remedies(fs Findings) (all []Remedy) {
	id, first := ix.Rules.ID, fs[0]
	contributor := first.Contributor
	if contributor == "" && len(first.Files) > 0 {
		contributor, _, _ = strings.Cut(first.Files[0], "/")
	}
	if correction, pending := ix.PendingCorrection(); pending {
		all = append(all, Remedy{"the correction rests on wrong data", fmt.Sprintf("lintel decide revoke %s --decision %d --why TEXT", id, correction.Number)})
	} else if contributor != "" {
		when := "a corrected file has come"
		if ix.Rules.Method.Reads() == market.KindSales {
			when += " (it replaces rows by their sale_id; without ids, withdraw the wrong file too)"
		}
		all = append(all, Remedy{when, fmt.Sprintf("lintel submit --contributor %s FILE", contributor)})
	}
	if len(first.Uploads) > 0 {
		all = append(all, Remedy{first.Files[0] + " was sent in error", fmt.Sprintf("lintel decide withdraw %s --upload %.8s --why TEXT", id, first.Uploads[0])})
	}
	return append(all, Remedy{"the data are right", fmt.Sprintf("lintel decide clear %s --findings %s --why TEXT", id, fs.Digest())})
}
