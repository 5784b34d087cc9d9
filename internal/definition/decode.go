package definition

import (
	"encoding"
	"fmt"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"
)

// decode fills v from node, keeping what v already contains where node is silent. It is stricter than
// the YAML library, which skips unknown keys in a node, cuts 1.5 down to 1 and takes a blank for 0.
func decode(node *yaml.Node, v reflect.Value, path string) error {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	if v.Kind() == reflect.Interface { // a pointer to a method's parameters
		v = v.Elem().Elem()
	}
	if isBlank(node) {
		return at(node, "%s has no value", path)
	}
	if text, ok := v.Addr().Interface().(encoding.TextUnmarshaler); ok {
		if err := text.UnmarshalText([]byte(node.Value)); err != nil {
			return at(node, "%s: %w", path, err)
		}
		if node.Value == "" {
			return at(node, "%s must be one value", path)
		}
		return nil
	}
	switch v.Kind() {
	case reflect.Struct, reflect.Map:
		return decodeMapping(node, v, path)
	case reflect.Slice:
		items := []*yaml.Node{node} // One value is a list of one.
		if node.Kind == yaml.SequenceNode {
			items = node.Content
		}
		v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
		for i, item := range items {
			if err := decode(item, v.Index(i), path); err != nil {
				return err
			}
		}
		return nil
	case reflect.String:
		if node.Kind != yaml.ScalarNode {
			return at(node, "%s must be text", path)
		}
		v.SetString(node.Value) // as written, so that 06037 keeps its zero
		return nil
	}
	if v.CanInt() && node.ShortTag() != "!!int" || node.Decode(v.Addr().Interface()) != nil {
		want := map[reflect.Kind]string{reflect.Bool: "true or false", reflect.Int: "a whole number", reflect.Float64: "a number"}
		return at(node, "%s must be %s, not %q", path, want[v.Kind()], node.Value)
	}
	return nil
}

func decodeMapping(node *yaml.Node, v reflect.Value, path string) error {
	if node.Kind != yaml.MappingNode {
		return at(node, "%s must be a mapping of keys to values", path)
	}
	if path != "" {
		path += "."
	}
	if v.Kind() == reflect.Map {
		v.Set(reflect.MakeMap(v.Type()))
	}
	for i := 0; i+1 < len(node.Content); i += 2 {
		key, value := node.Content[i], node.Content[i+1]
		if child(node, key.Value) != value {
			return at(key, "the key %s%s is given twice", path, key.Value)
		}
		if v.Kind() == reflect.Map {
			element := reflect.New(v.Type().Elem()).Elem()
			if err := decode(value, element, path+key.Value); err != nil {
				return err
			}
			v.SetMapIndex(reflect.ValueOf(key.Value), element)
			continue
		}
		field, err := fieldFor(v, key, path)
		if err != nil {
			return err
		}
		if err := decode(value, field, path+key.Value); err != nil {
			return err
		}
	}
	return nil
}

// fieldFor returns the field of a struct that has key as its yaml tag.
func fieldFor(v reflect.Value, key *yaml.Node, path string) (reflect.Value, error) {
	var known []string
	for _, field := range reflect.VisibleFields(v.Type()) {
		name := field.Tag.Get("yaml")
		if name == "" {
			continue
		}
		if name == key.Value {
			return v.FieldByIndex(field.Index), nil
		}
		known = append(known, name)
	}
	return reflect.Value{}, at(key, "unknown key %q: the keys here are %s", path+key.Value, strings.Join(known, ", "))
}

func isBlank(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null"
}

// at returns an error that says where node was written.
func at(node *yaml.Node, format string, args ...any) error {
	if node.Line == 0 {
		return fmt.Errorf("on the command line: %w", fmt.Errorf(format, args...))
	}
	return fmt.Errorf("line %d: %w", node.Line, fmt.Errorf(format, args...))
}
