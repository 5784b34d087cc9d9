package definition

import (
	"encoding/json"
	"fmt"
)

// OnRecord is the source of a definition that comes from the record, for want of a sound file.
const OnRecord = "the definition on record"

// Reinstate puts an index in service in place of whatever its file gives. [Catalog.Faults] goes on reporting
// the fault, which may be nil.
func (c *Catalog) Reinstate(x *Index, fault error) error {
	text, err := json.Marshal(x.Definition)
	if err != nil {
		return err
	}
	delete(c.broken, x.ID)
	c.files[x.ID], c.indices[x.ID], c.reinstated[x.ID] = File{Source: x.Source, Text: text}, x, fault
	c.link()
	return nil
}

// AddFault adds a fault, if it is not nil, that kept the record from being compared with the files.
func (c *Catalog) AddFault(fault error) { c.reinstated[""] = fault }

// Fault returns what is wrong with the file of an index that has been reinstated, or nil.
func (c *Catalog) Fault(id string) error { return c.reinstated[id] }

// FileFault returns why an index's file gives no definition, or nil if it does.
func (c *Catalog) FileFault(id string) error {
	if _, defined := c.files[id]; !defined {
		return fmt.Errorf("no file defines %s", id)
	}
	return c.broken[id]
}

// Edited returns the index with some of its keys changed.
func (x *Index) Edited(edit func(*Definition)) (*Index, error) {
	d := x.Definition
	edit(&d)
	edited, err := d.resolve(x.book)
	if err != nil {
		return nil, err
	}
	edited.Source = x.Source
	return edited, nil
}
