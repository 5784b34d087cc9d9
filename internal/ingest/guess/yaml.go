package guess

import (
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// Fields returns the columns of the characteristics.
func (l Layout) Fields() (fields market.Fields) {
	for _, c := range l.Characteristics {
		fields = append(fields, c.Field)
	}
	return fields
}

// MappingFor returns the mapping with only those of the characteristics that are named.
func (l Layout) MappingFor(named market.Fields) parse.Mapping {
	m := l.Mapping
	m.Columns = maps.Clone(m.Columns)
	for _, c := range l.Characteristics {
		if _, used := named.Find(c.Name); !used {
			delete(m.Columns, c.Name)
		}
	}
	return m
}

var comments = map[string]string{
	"columns":    "The file's name for each of Lintel's columns. #3 would be its third.",
	"codes":      "What the file's values stand for. * is any other value.",
	"scale":      "Factors that give whole units of the currency, and square metres.",
	"join":       "Columns that are made of several.",
	"date_parts": "The columns that make up the date of a sale.",
	"vat":        "VAT that is added to the prices of some rows.",
	"ignore":     "Columns that have one of Lintel's names, and another meaning.",
	"optional":   "In these, a cell that cannot be read counts as blank, and its row stays.",
	"dates":      "day-first, month-first or year-first",
	"era":        "Years count from 1912, as in Taiwan.",
	"zone":       "Times in UTC are dated in this zone. A name such as Europe/Paris does too.",
	"decimal":    "point or comma",
	"encoding":   "Of a file that is not Unicode.",
	"header":     "The first row is data.",
	"skip":       "Rows under the header that are no sales.",
}

// YAML returns [Layout.MappingFor] as a file with comments.
func (l Layout) YAML(named market.Fields) ([]byte, error) {
	var document yaml.Node
	text, err := json.Marshal(l.MappingFor(named))
	if err == nil {
		err = yaml.Unmarshal(text, &document)
	}
	if err != nil {
		return nil, err
	}
	root := document.Content[0]
	restyle(root)
	for n := 0; n < len(root.Content); n += 2 {
		root.Content[n].HeadComment = comments[root.Content[n].Value]
	}
	head := []string{"How this contributor's files are read. It was guessed, so check it: lintel check --contributor NAME --rows FILE"}
	for _, doubt := range l.Doubts {
		head = append(head, "Check: "+doubt+".")
	}
	for _, c := range l.Columns {
		unused := slices.IndexFunc(l.Characteristics, func(own Characteristic) bool {
			_, used := named.Find(own.Name)
			return !used && slices.Contains(c.ReadAs, own.Name)
		})
		if unused >= 0 {
			head = append(head, "If the definition names it, add under columns: "+l.Characteristics[unused].Name+": "+c.Title)
		}
	}
	var out bytes.Buffer
	for _, line := range head {
		out.WriteString("# " + strings.Map(printable, tabular.Printable(line)) + "\n")
	}
	out.WriteString("\n")
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	err = errors.Join(encoder.Encode(root), encoder.Close())
	return out.Bytes(), err
}

// printable keeps a comment to one line of characters that YAML allows.
func printable(r rune) rune {
	if !unicode.IsGraphic(r) {
		return ' '
	}
	return r
}

// restyle drops JSON's quotation marks and braces.
func restyle(node *yaml.Node) {
	if node.Kind != yaml.SequenceNode {
		node.Style = 0
	}
	for _, inner := range node.Content {
		restyle(inner)
	}
}
