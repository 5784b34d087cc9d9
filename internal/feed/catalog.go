package feed

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// Catalog is the file catalog.json.
type Catalog struct {
	Format  int            `json:"format"`
	Indices []CatalogEntry `json:"indices"`
}

// CatalogEntry is a live index and the paths of its files, relative to the catalog.
type CatalogEntry struct {
	Index
	Links map[string]string `json:"links"`
}

// UpdateCatalog returns the catalog's file, which may be empty, with one index added or brought up to
// date. An entry never goes back to an earlier release.
func UpdateCatalog(file []byte, index Index) ([]byte, error) {
	catalog := Catalog{Format: Format}
	if len(file) > 0 {
		if err := json.Unmarshal(file, &catalog); err != nil {
			return nil, fmt.Errorf("%s is damaged (%w): delete it, and the next run writes it again", CatalogPath, err)
		}
	}
	entry := CatalogEntry{Index: index, Links: map[string]string{}}
	for _, name := range PointerFiles {
		entry.Links[strings.ReplaceAll(name, ".", "_")] = strings.TrimPrefix(Path(index.ID, name), Root)
	}
	at, found := slices.BinarySearchFunc(catalog.Indices, index.ID, func(e CatalogEntry, id string) int { return strings.Compare(e.ID, id) })
	switch {
	case !found:
		catalog.Indices = slices.Insert(catalog.Indices, at, entry)
	case catalog.Indices[at].Release <= index.Release:
		catalog.Indices[at] = entry
	}
	return encodeJSON(catalog)
}
