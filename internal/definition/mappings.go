package definition

import (
	"fmt"
	"io/fs"
	"path"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"

	"lintel/internal/ingest/parse"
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
func ParseMapping(source string, text []byte, overrides ...string) (m parse.Mapping, err error) {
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

// Mapping returns a contributor's mapping, which is zero if it has none.
func (c *Catalog) Mapping(contributor string, overrides ...string) (parse.Mapping, error) {
	files := c.mappings[contributor]
	switch len(files) {
	case 0:
		return ParseMapping("the mapping", nil, overrides...)
	case 1:
		if files[0].Unreadable != "" {
			return parse.Mapping{}, fmt.Errorf("%s: %s", files[0].Source, files[0].Unreadable)
		}
		return ParseMapping(files[0].Source, files[0].Text, overrides...)
	}
	return parse.Mapping{}, fmt.Errorf("%s and %s both map the files of %s", files[0].Source, files[1].Source, contributor)
}

// mappingFaults also reports a mapping that nobody's files would get, since its name is likely mistyped.
func (c *Catalog) mappingFaults(contributor string) error {
	_, err := c.Mapping(contributor)
	if _, unknown := c.IndicesOf(contributor); err == nil && unknown != nil {
		err = fmt.Errorf("%s: %w", c.mappings[contributor][0].Source, unknown)
	}
	return err
}
