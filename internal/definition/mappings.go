package definition

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"

	"lintel/internal/ingest/parse"
	"lintel/internal/market"
)

// Folder reads an operator's files: definitions in indices/, and in contributors/ a mapping for each
// contributor that needs one. Their sources start with prefix.
func Folder(fsys fs.FS, prefix string) ([]File, error) {
	definitions, err := Files(fsys, "indices", prefix+"indices/")
	if err != nil {
		return nil, err
	}
	mappings, err := Files(fsys, "contributors", prefix+"contributors/")
	for i, f := range mappings {
		mappings[i].Contributor = strings.TrimSuffix(path.Base(f.Source), path.Ext(f.Source))
	}
	return append(definitions, mappings...), err
}

// ParseMapping reads a mapping, whose text may be empty. Overrides are as for [Parse].
func ParseMapping(source string, text []byte, overrides ...string) (parse.Mapping, error) {
	return ParseMappingFor(nil, source, text, overrides...)
}

// ParseMappingFor is [ParseMapping] for the files of some indices. It reads, and requires, the columns that they name.
func ParseMappingFor(indices []*Index, source string, text []byte, overrides ...string) (m parse.Mapping, err error) {
	var named market.Fields
	for _, x := range indices {
		named = append(named, x.Named...)
	}
	m = m.WithColumns(named.Further()).Requiring(NamedBy(indices))
	root := &yaml.Node{Kind: yaml.MappingNode}
	if len(text) > 0 {
		root, err = document(text)
	}
	for i := 0; i < len(overrides) && err == nil; i++ {
		err = set(root, overrides[i])
	}
	if err == nil {
		err = decode(root, reflect.ValueOf(&m).Elem(), "")
	}
	if err == nil {
		err = m.Check()
	}
	if err != nil {
		return m, fmt.Errorf("%s: %w", source, err)
	}
	return m, nil
}

// NamedBy returns, for each column that some indices name, the first that does.
func NamedBy(indices []*Index) map[string]string {
	namedBy := map[string]string{}
	for _, x := range indices {
		for _, f := range x.Named {
			namedBy[f.Name] = cmp.Or(namedBy[f.Name], x.ID)
		}
	}
	return namedBy
}

// Mapping returns a contributor's mapping, with the further columns of its indices.
func (c *Catalog) Mapping(contributor string, overrides ...string) (parse.Mapping, error) {
	return c.MappingFor(nil, contributor, overrides...)
}

// MappingFor is [Catalog.Mapping] with the further columns of more indices.
func (c *Catalog) MappingFor(more []*Index, contributor string, overrides ...string) (parse.Mapping, error) {
	indices, _ := c.IndicesOf(contributor) // A contributor without an index has no further columns.
	files, indices := c.mappings[contributor], append(indices, more...)
	switch len(files) {
	case 0:
		return ParseMappingFor(indices, "the mapping", nil, overrides...)
	case 1:
		if files[0].Unreadable != "" {
			return parse.Mapping{}, fmt.Errorf("%s: %s", files[0].Source, files[0].Unreadable)
		}
		return ParseMappingFor(indices, files[0].Source, files[0].Text, overrides...)
	}
	return parse.Mapping{}, fmt.Errorf("%s and %s both map the files of %s", files[0].Source, files[1].Source, contributor)
}

// MappingFiles returns the text of the mappings of an index's contributors.
func (c *Catalog) MappingFiles(x *Index) (texts [][]byte) {
	for _, contributor := range x.Contributors {
		for _, f := range c.mappings[contributor] {
			texts = append(texts, f.Text)
		}
	}
	return texts
}

// mappingFaults also reports a mapping that nobody's files would get, since its name is likely mistyped.
func (c *Catalog) mappingFaults(contributor string) error {
	_, err := c.Mapping(contributor)
	if _, unknown := c.IndicesOf(contributor); err == nil && unknown != nil {
		err = fmt.Errorf("%s: %w", c.mappings[contributor][0].Source, unknown)
	}
	return err
}
