package definition

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/charmap"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/release/check"
)

// Parse reads one definition. Source names it in messages. Each override is KEY=VALUE, where KEY
// may be dotted (params.min_sales) and VALUE is YAML.
func Parse(source string, text []byte, overrides ...string) (*Index, error) {
	index, err := parseDefinition(text, overrides)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	index.Source = source
	return index, nil
}

func parseDefinition(text []byte, overrides []string) (*Index, error) {
	root, err := document(text)
	if err != nil {
		return nil, err
	}
	for _, override := range overrides {
		if err := set(root, override); err != nil {
			return nil, err
		}
	}
	// A bare name is short for a mapping with only that key.
	for key, inner := range map[string]string{"calendar": "name", "schedule": "kind", "checks": check.All} {
		if node := child(root, key); node != nil {
			expand(node, inner)
		}
	}
	book, err := bookOf(root)
	if err != nil {
		return nil, err
	}
	frequency := ""
	if node := child(root, "frequency"); node != nil {
		frequency = node.Value
	}
	d := defaults(book, frequency)
	if node := child(root, "schedule"); node != nil && child(node, "kind") != nil && child(node, "kind").Value == calendar.KindLastTuesday {
		d.Schedule.LagDays = 0 // The book's belongs to its own kind.
	}
	if err := decode(root, reflect.ValueOf(&d).Elem(), ""); err != nil {
		return nil, err
	}
	index, err := d.resolve(book)
	if fault, ok := errors.AsType[*keyError](err); ok && child(root, fault.key) != nil {
		return nil, at(child(root, fault.key), "%w", err)
	}
	return index, err
}

// document returns the top-level mapping of the only document in text.
func document(text []byte) (*yaml.Node, error) {
	// Text with no character of UTF-8 beyond ASCII, and no mark of UTF-16, comes from an older Windows editor.
	if ascii := bytes.ToValidUTF8(text, nil); utf8.RuneCount(ascii) == len(ascii) && !bytes.Contains(text, []byte{0}) {
		text, _ = charmap.Windows1252.NewDecoder().Bytes(text) // Every byte has a meaning.
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	var first, second yaml.Node
	if err := decoder.Decode(&first); errors.Is(err, io.EOF) {
		return nil, errors.New("the definition is empty")
	} else if err != nil && strings.Contains(err.Error(), "UTF-8") {
		return nil, errors.New("the text is not Unicode: save the definition as UTF-8")
	} else if err != nil {
		return nil, fmt.Errorf("not valid YAML: %s", strings.TrimPrefix(err.Error(), "yaml: "))
	}
	if err := decoder.Decode(&second); !errors.Is(err, io.EOF) && (err != nil || !isBlank(second.Content[0])) {
		return nil, errors.New("more follows the first YAML document: a file defines one index")
	}
	if root := first.Content[0]; root.Kind == yaml.MappingNode {
		return root, nil
	}
	return nil, errors.New("it must be YAML with keys and values, such as id, method and base in a definition")
}

func bookOf(root *yaml.Node) (method.Book, error) {
	node := child(root, "method")
	var names []string
	for _, book := range books {
		if node != nil && node.Value == book.Name {
			return book, nil
		}
		names = append(names, book.Name)
	}
	if node != nil {
		return method.Book{}, at(node, "unknown method %q: the methods are %s", node.Value, strings.Join(names, ", "))
	}
	// It may be there under a mistyped name, which is the better thing to report.
	for i := 0; i < len(root.Content); i += 2 {
		if _, err := fieldFor(reflect.ValueOf(Definition{}), root.Content[i], ""); err != nil {
			return method.Book{}, err
		}
	}
	return method.Book{}, fmt.Errorf("the key method is required: the methods are %s", strings.Join(names, ", "))
}

func child(mapping *yaml.Node, key string) *yaml.Node {
	for i := 0; i+1 < len(mapping.Content); i += 2 {
		if mapping.Content[i].Value == key {
			return mapping.Content[i+1]
		}
	}
	return nil
}

// expand turns a scalar into a mapping that has it under key.
func expand(node *yaml.Node, key string) {
	if scalar := *node; scalar.Kind == yaml.ScalarNode && !isBlank(node) {
		*node = yaml.Node{Kind: yaml.MappingNode, Line: scalar.Line, Content: []*yaml.Node{{Kind: yaml.ScalarNode, Value: key}, &scalar}}
	}
}

// set applies one override. The nodes that it makes have no line.
func set(root *yaml.Node, override string) error {
	path, text, ok := strings.Cut(override, "=")
	var value yaml.Node
	if !ok || yaml.Unmarshal([]byte(text), &value) != nil || len(value.Content) == 0 {
		return fmt.Errorf("%s: write KEY=VALUE", override)
	}
	node := root
	for key := range strings.SplitSeq(path, ".") {
		if node.Kind != yaml.MappingNode {
			return fmt.Errorf("%s: %s is not inside a mapping", override, key)
		}
		next := child(node, key)
		if next == nil {
			next = &yaml.Node{Kind: yaml.MappingNode}
			node.Content = append(node.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: key}, next)
		}
		node = next
	}
	*node = *value.Content[0]
	forgetLines(node)
	return nil
}

func forgetLines(node *yaml.Node) {
	node.Line = 0
	for _, inner := range node.Content {
		forgetLines(inner)
	}
}

// NamesMethod reports whether a text is YAML with the key method, as a definition is whatever its file is named.
func NamesMethod(text []byte) bool {
	root, err := document(text)
	return err == nil && child(root, "method") != nil
}
