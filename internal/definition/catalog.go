package definition

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"
)

//go:embed builtin/*.yaml
var builtin embed.FS

// shipped has the built-in definitions, of which a file may contain several. They are part of the
// program, and a test reads them all.
var shipped = sync.OnceValue(func() *Catalog {
	c := newCatalog()
	files, _ := Files(builtin, "builtin", "")
	for _, f := range files {
		for text := range bytes.SplitSeq(f.Text, []byte("\n---\n")) {
			c.add(File{Source: BuiltIn, Text: text})
		}
	}
	return c
})

// BuiltIn is the source of the definitions that come with the program.
const BuiltIn = "built-in"

// File is the text of a definition, and a name for it in messages.
type File struct {
	Source string `json:"source"`
	Text   []byte `json:"text"`
	// Contributor is set if the text is no definition, but the mapping of that contributor's files.
	Contributor string `json:"contributor,omitempty"`
	// Unreadable says why there is no text.
	Unreadable string `json:"unreadable,omitempty"`
}

// Catalog is the built-in indices, with an operator's own added or put in their place.
type Catalog struct {
	files    map[string]File
	indices  map[string]*Index
	broken   map[string]error
	mappings map[string][]File
	// reinstated says, of each index whose definition comes from the record, what is wrong with its file.
	reinstated map[string]error

	depth      map[string]int      // of composites over their components
	composites map[string][]string // by component
}

func newCatalog() *Catalog {
	return &Catalog{files: map[string]File{}, indices: map[string]*Index{}, broken: map[string]error{}, mappings: map[string][]File{}, reinstated: map[string]error{}}
}

// New returns the catalog for an operator's files. A faulty file takes only its own index out of
// service, and with it any built-in one that it was to replace; [Catalog.Faults] reports it.
func New(own ...File) *Catalog {
	c := newCatalog()
	for _, f := range own {
		c.add(f)
	}
	for id, f := range shipped().files {
		if _, replaced := c.files[id]; replaced {
			continue
		}
		if c.files[id] = f; shipped().broken[id] != nil {
			c.broken[id] = shipped().broken[id]
		} else {
			c.indices[id] = shipped().indices[id]
		}
	}
	c.link()
	return c
}

func (c *Catalog) add(f File) {
	if f.Contributor != "" {
		c.mappings[f.Contributor] = append(c.mappings[f.Contributor], f)
		return
	}
	id := idOf(f)
	index, err := Parse(f.Source, f.Text)
	if f.Unreadable != "" {
		err = fmt.Errorf("%s: %s", f.Source, f.Unreadable)
	}
	if first, twice := c.files[id]; twice {
		err = fmt.Errorf("%s and %s both define %s", first.Source, f.Source, id)
	}
	if c.files[id], c.indices[id] = f, index; err != nil {
		c.broken[id] = err
		delete(c.indices, id)
	}
}

// Has reports whether an index has an id, even if its definition is faulty.
func (c *Catalog) Has(id string) bool {
	_, has := c.files[id]
	return has
}

// Files reads the definitions in a folder, which need not exist. Their sources start with prefix.
func Files(fsys fs.FS, dir, prefix string) ([]File, error) {
	entries, err := fs.ReadDir(fsys, dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var files []File
	for _, entry := range entries {
		if name := entry.Name(); IsFileName(name) && !strings.HasPrefix(name, ".") {
			f := File{Source: prefix + name}
			if f.Text, err = fs.ReadFile(fsys, path.Join(dir, name)); err != nil {
				f.Unreadable = err.Error()
			}
			files = append(files, f)
		}
	}
	return files, nil
}

// IsFileName reports whether name ends as the file of a definition does.
func IsFileName(name string) bool {
	extension := strings.ToLower(path.Ext(name))
	return extension == ".yaml" || extension == ".yml"
}

var idLine = regexp.MustCompile(`(?m)^id:\s*["']?([\w-]+)`)

// idOf returns the index that a file is about, going by its text or name if it does not parse.
func idOf(f File) string {
	if root, err := document(f.Text); err == nil && child(root, "id") != nil {
		return child(root, "id").Value
	}
	if match := idLine.FindSubmatch(f.Text); match != nil {
		return string(match[1])
	}
	return strings.TrimSuffix(path.Base(f.Source), path.Ext(f.Source))
}

// Indices returns the indices in service, in order of id.
func (c *Catalog) Indices() []*Index {
	return slices.SortedFunc(maps.Values(c.indices), func(a, b *Index) int { return strings.Compare(a.ID, b.ID) })
}

// Get returns one index, with overrides as for [Parse].
func (c *Catalog) Get(id string, overrides ...string) (*Index, error) {
	if err := c.broken[id]; err != nil {
		return nil, err
	}
	f, ok := c.files[id]
	if !ok {
		return nil, fmt.Errorf("unknown index %q: 'lintel list' shows the catalog", id)
	}
	if len(overrides) == 0 {
		return c.indices[id], nil
	}
	return Parse(f.Source, f.Text, overrides...)
}

// Faults returns what is wrong with the definitions and mappings, or nil.
func (c *Catalog) Faults() error {
	var faults []error
	for _, id := range slices.Sorted(maps.Keys(c.broken)) {
		faults = append(faults, c.broken[id])
	}
	for _, id := range slices.Sorted(maps.Keys(c.reinstated)) {
		faults = append(faults, c.reinstated[id])
	}
	for _, contributor := range slices.Sorted(maps.Keys(c.mappings)) {
		faults = append(faults, c.mappingFaults(contributor))
	}
	return errors.Join(faults...)
}

// IndicesOf returns the indices that list a contributor. If there is none, the error says so.
func (c *Catalog) IndicesOf(contributor string) ([]*Index, error) {
	var use []*Index
	for _, index := range c.Indices() {
		if slices.Contains(index.Contributors, contributor) {
			use = append(use, index)
		}
	}
	if len(use) > 0 {
		return use, nil
	}
	return nil, fmt.Errorf("unknown contributor %q: no definition lists it under contributors", contributor)
}
