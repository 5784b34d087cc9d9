// Package home is the embedded deployment: the whole pipeline in one local folder.
package home

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"lintel/internal/blob"
	"lintel/internal/catalog"
	"lintel/internal/durable"
	"lintel/internal/inbox"
	"lintel/internal/ledger"
	"lintel/internal/pipeline"
)

// Home is the path of the folder. It need not exist: what is written to it makes it.
type Home string

// settle is how long a file dropped into the inbox must rest before it counts as complete.
const settle = time.Second

// Path returns the path of something in the home.
func (h Home) Path(parts ...string) string {
	return filepath.Join(append([]string{string(h)}, parts...)...)
}

// Open returns the home's pipeline, with the definitions as they are now. It writes nothing.
func (h Home) Open(now func() time.Time) (*pipeline.Pipeline, error) {
	files, err := catalog.Folder(os.DirFS(h.Path()), h.Path()+string(filepath.Separator))
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", h, err)
	}
	scratch := h.Path("tmp")
	return &pipeline.Pipeline{
		Catalog:  catalog.New(files...),
		Inbox:    inbox.Folder{Dir: h.Path("inbox"), Scratch: scratch, Now: now, Settle: settle},
		Ledger:   ledger.Ledger{Driver: ledger.Bolt{Path: h.Path("ledger.db"), Scratch: scratch}},
		Archive:  blob.Folder{Dir: h.Path("archive"), Scratch: scratch},
		Receipts: blob.Folder{Dir: h.Path("receipts"), Scratch: scratch},
		Feed:     blob.Folder{Dir: h.Path("feed"), Scratch: scratch},
		Now:      now,
	}, nil
}

// Prepare makes the folders that people put things in: one for definitions, and an inbox for each
// contributor that the catalog lists.
func (h Home) Prepare(indices *catalog.Catalog) error {
	dirs := []string{h.Path("indices"), h.Path("feed")}
	for _, x := range indices.Indices() {
		for _, contributor := range x.Contributors {
			dirs = append(dirs, h.Path("inbox", contributor))
		}
	}
	for _, dir := range dirs {
		if err := durable.MkdirAll(dir); err != nil {
			return err
		}
	}
	return nil
}
