package pipeline

import (
	"context"
	"sync"

	"lintel/internal/store/blob"
)

// remembering is an archive that reads a small object only once, and not at all if it wrote it. Its objects never
// change, and the steps of one release read the same few records.
type remembering struct {
	blob.Store
	mu      sync.Mutex
	objects map[string]blob.Object
}

// The size of the largest object that is remembered, and how many are.
const smallObject, mostObjects = 256 << 10, 128

// Get implements [blob.Source]. Nothing in the archive is replaced, so a tag says only that the object exists.
func (r *remembering) Get(ctx context.Context, key string) (blob.Object, error) {
	r.mu.Lock()
	object, known := r.objects[key]
	r.mu.Unlock()
	if known {
		return object, nil
	}
	object, err := r.Store.Get(ctx, key)
	if err == nil && len(object.Data) <= smallObject {
		r.keep(key, object)
	}
	return object, err
}

// Put implements [blob.Store]. An object that was there already is not remembered, since it may be damaged.
func (r *remembering) Put(ctx context.Context, key string, body blob.Body, tag string) error {
	if err := r.Store.Put(ctx, key, body, tag); err != nil || body.Size() > smallObject {
		return err
	}
	data := make([]byte, body.Size())
	if n, _ := body.ReadAt(data, 0); n == len(data) {
		r.keep(key, blob.Object{Data: data, Tag: key})
	}
	return nil
}

func (r *remembering) keep(key string, object blob.Object) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.objects) == mostObjects {
		clear(r.objects)
	}
	r.objects[key] = object
}

// remembering returns the pipeline for one short task.
func (p *Pipeline) remembering() *Pipeline {
	env := *p.Env
	env.Archive = &remembering{Store: p.Archive, objects: map[string]blob.Object{}}
	own := New(&env, p.Inbox, p.Receipts)
	own.OwnDisk = p.OwnDisk
	own.publisher = p.publisher // What it writes is at hand for the supplements, which come after the task.
	own.publisher.Env = &env
	return own
}
