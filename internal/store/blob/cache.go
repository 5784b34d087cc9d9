package blob

import (
	"context"
	"sync"
)

// Cache is a Store that remembers what it has read, and which keys have nothing. It does not see other writers, so it
// is for one short task whose writes are conditional: a write that conflicts empties the cache.
type Cache struct {
	Store
	mu      sync.Mutex
	objects map[string]Object
}

// Get implements [Source].
func (c *Cache) Get(ctx context.Context, key string) (object Object, err error) {
	c.mu.Lock()
	object, known := c.objects[key]
	c.mu.Unlock()
	if !known {
		if object, err = GetIfAny(ctx, c.Store, key); err != nil {
			return object, err
		}
		c.mu.Lock()
		if c.objects == nil {
			c.objects = map[string]Object{}
		}
		c.objects[key] = object
		c.mu.Unlock()
	}
	if object.Tag == "" {
		return object, ErrNotFound
	}
	return object, nil
}

// Put implements [Store].
func (c *Cache) Put(ctx context.Context, key string, body Body, tag string) error {
	err := c.Store.Put(ctx, key, body, tag)
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.objects, key)
	if err != nil {
		clear(c.objects)
	}
	return err
}
