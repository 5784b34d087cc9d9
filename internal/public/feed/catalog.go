package feed

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"lintel/internal/method"
	"lintel/internal/store/ledger"
)

// Catalog is the file catalog.json.
type Catalog struct {
	Format  int            `json:"format"`
	Indices []CatalogEntry `json:"indices"`
}

// CatalogEntry is a live index at a glance, and the paths of its files, relative to the catalog.
type CatalogEntry struct {
	Index
	Headline Quote `json:"headline"`
	// Recent has up to 60 of the headline's values, evenly spaced over the last five years.
	Recent []json.Number `json:"recent"`
	// Notice is the latest, unless it came over a month before the latest release.
	Notice *ledger.Notice    `json:"notice,omitempty"`
	Links  map[string]string `json:"links"`
}

// Entry returns the index's entry in the catalog.
func (v View) Entry() CatalogEntry {
	const points = 60
	headline := v.BySeries()[v.ID]
	entry := CatalogEntry{Index: v.Index, Headline: v.Quote(method.Series{ID: v.ID}, headline), Links: map[string]string{"page": "../" + v.ID + "/" + FrontPath}}
	for _, name := range append(slices.Clone(DataFiles), LatestFile) {
		entry.Links[strings.ReplaceAll(name, ".", "_")] = strings.TrimPrefix(Path(v.ID, name), Root)
	}
	from := entry.Headline.End().AddMonths(-points)
	headline = slices.DeleteFunc(headline, func(r Row) bool { return r.End() <= from })
	for i, step := len(headline)-1, (len(headline)+points-1)/points; i >= 0; i -= step {
		entry.Recent = append(entry.Recent, headline[i].Value)
	}
	slices.Reverse(entry.Recent)
	if len(v.Notices) > 0 && v.Notices[0].At.After(v.ReleasedAt.AddDate(0, -1, 0)) {
		entry.Notice = &v.Notices[0]
	}
	return entry
}

// ParseCatalog reads the catalog's file, which may be empty.
func ParseCatalog(file []byte) (Catalog, error) {
	catalog := Catalog{Format: Format}
	if len(file) > 0 {
		if err := json.Unmarshal(file, &catalog); err != nil {
			return catalog, fmt.Errorf("%s is damaged (%w): 'lintel run --restore-feed' writes it again", CatalogPath, err)
		}
	}
	return catalog, nil
}

// JSON returns the catalog's file.
func (c Catalog) JSON() ([]byte, error) {
	c.Format = Format
	return encodeJSON(c)
}

// Update adds an index, or brings it up to date. An entry never goes back to an earlier release.
func (c *Catalog) Update(entry CatalogEntry) {
	at, found := slices.BinarySearchFunc(c.Indices, entry.ID, func(e CatalogEntry, id string) int { return strings.Compare(e.ID, id) })
	switch {
	case !found:
		c.Indices = slices.Insert(c.Indices, at, entry)
	case c.Indices[at].Release <= entry.Release:
		c.Indices[at] = entry
	}
}
