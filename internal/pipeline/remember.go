package pipeline

import (
	"context"
	"sync"

	"lintel/internal/store/blob"
)

// remembering is an archive that reads a small object only once. Its objects never change, and the steps of one
// release read the same few records.
type remembering struct {
	blob.Store
	mu      sync.Mutex
	objects map[string]blob.Object
}

// Get implements [blob.Source].
func (r *remembering) Get(ctx context.Context, key string) (blob.Object, error) {
	const small, most = 256 << 10, 128
	r.mu.Lock()
	object, known := r.objects[key]
	r.mu.Unlock()
	if known {
		return object, nil
	}
	object, err := r.Store.Get(ctx, key)
	if err == nil && len(object.Data) <= small {
		r.mu.Lock()
		defer r.mu.Unlock()
		if len(r.objects) == most {
			clear(r.objects)
		}
		r.objects[key] = object
	}
	return object, err
}

// remembering returns the pipeline for one short task.
func (p *Pipeline) remembering() *Pipeline {
	env := *p.Env
	env.Archive = &remembering{Store: p.Archive, objects: map[string]blob.Object{}}
	own := New(&env, p.Inbox, p.Receipts)
	own.OwnDisk = p.OwnDisk
	return own
}
