package definition

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"lintel/internal/method"
)

// Components returns the ids of the indices that x is made from. Its other components, if it has
// any, are contributed series.
func (c *Catalog) Components(x *Index) (indices, contributed []string) {
	if composite, ok := x.Method.(method.Composite); ok {
		for _, name := range composite.Components() {
			if _, defined := c.files[name]; defined && name != x.ID {
				indices = append(indices, name)
			} else {
				contributed = append(contributed, name)
			}
		}
	}
	return indices, contributed
}

// WithComponents returns an index, and then each of its components with theirs.
func (c *Catalog) WithComponents(x *Index) []*Index {
	all := []*Index{x}
	components, _ := c.Components(x)
	for _, id := range components {
		if part := c.indices[id]; part != nil {
			all = append(all, c.WithComponents(part)...)
		}
	}
	return all
}

// Composites returns the ids of the indices that have the given one as a component.
func (c *Catalog) Composites(id string) []string { return c.composites[id] }

// InOrder returns the indices in service, each composite after its components.
func (c *Catalog) InOrder() []*Index {
	indices := c.Indices()
	slices.SortStableFunc(indices, func(a, b *Index) int { return cmp.Compare(c.depth[a.ID], c.depth[b.ID]) })
	return indices
}

// link ranks the composites, and takes those out of service that can never be computed.
func (c *Catalog) link() {
	c.depth, c.composites = map[string]int{}, map[string][]string{}
	ids := slices.Sorted(maps.Keys(c.indices))
	for _, id := range ids {
		c.rank(id, nil)
	}
	for _, id := range ids {
		if c.broken[id] != nil {
			delete(c.indices, id)
			continue
		}
		components, _ := c.Components(c.indices[id])
		for _, component := range components {
			c.composites[component] = append(c.composites[component], id)
		}
	}
}

func (c *Catalog) rank(id string, path []string) int {
	x := c.indices[id]
	if at := slices.Index(path, id); at >= 0 {
		for _, member := range path[at:] {
			c.broken[member] = fmt.Errorf("%s: %s is made from itself, through %s", c.indices[member].Source, member, strings.Join(path[at:], ", "))
		}
		return 0
	}
	if depth, done := c.depth[id]; done || x == nil {
		return depth
	}
	depth := 0
	components, _ := c.Components(x)
	for _, component := range components {
		depth = max(depth, 1+c.rank(component, append(path, id)))
		if part := c.indices[component]; part != nil {
			if err := x.CheckComponent(part); err != nil {
				c.broken[id] = fmt.Errorf("%s: the component %w", x.Source, err)
			}
		}
	}
	c.depth[id] = depth
	return depth
}

// Family returns the heading under which a site lists the index.
func (x *Index) Family() string { return x.book.Family }

// CheckComponent refuses a component whose periods are not the composite's.
func (x *Index) CheckComponent(part *Index) error {
	if own := x.Schedule.Frequency(); part.Schedule.Frequency() != own {
		return fmt.Errorf("%s is not a %s index", part.ID, own)
	}
	return nil
}
