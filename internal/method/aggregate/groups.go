package aggregate

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"lintel/internal/market"
	"lintel/internal/method/tree"
)

// isName reports whether a name can be the end of a series' id.
func isName(name string) bool {
	return name != "" && len(name) <= 100 && !strings.ContainsFunc(name, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(" ._-", r)
	})
}

// nest builds the tree from the groups. What is in none hangs from the root.
func (x *index) nest() error {
	groups := slices.Sorted(maps.Keys(x.Groups))
	names, parents := slices.Concat(groups, x.components), map[string]string{}
	for i, name := range names {
		switch {
		case !isName(name):
			return fmt.Errorf("%q cannot name a series: write letters, digits, spaces, dots, hyphens and underscores", name)
		case slices.ContainsFunc(names[:i], func(other string) bool { return strings.EqualFold(other, name) }):
			return fmt.Errorf("%s is the name of two components or groups, in which letter case does not count", name)
		case strings.HasSuffix(name, onPeriod) || strings.HasSuffix(name, onYear):
			return fmt.Errorf("%s ends as the series of a contribution does", name)
		}
	}
	for _, group := range groups {
		if len(x.Groups[group]) == 0 {
			return fmt.Errorf("the group %s is empty", group)
		}
		for _, member := range x.Groups[group] {
			if !slices.Contains(names, member) {
				return fmt.Errorf("%s, in the group %s, is no group and has no weight in any year: the weights have %s", member, group, market.ListSome(x.components))
			}
			if other, placed := parents[member]; placed {
				return fmt.Errorf("%s is in the group %s, and again in %s", member, other, group)
			}
			parents[member] = group
		}
	}
	x.nodes, x.places = []tree.Node{{ID: x.id}}, map[string]int{}
	x.add(0, slices.DeleteFunc(slices.Clone(names), func(name string) bool { return parents[name] != "" }))
	if lost := slices.DeleteFunc(groups, func(group string) bool { return x.places[group] > 0 }); len(lost) > 0 {
		return fmt.Errorf("the groups %s lie within themselves", strings.Join(lost, ", "))
	}
	return nil
}

// add hangs some components and groups from a node.
func (x *index) add(parent int, names []string) {
	for _, name := range names {
		x.places[name], x.nodes = len(x.nodes), append(x.nodes, tree.Node{ID: x.id + "." + name, Parent: parent})
		x.add(x.places[name], x.Groups[name])
	}
}
