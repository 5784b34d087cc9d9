// Package parallel spreads work over the processors. No result may depend on how it is spread.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns how many there are.
func Workers() int { return runtime.GOMAXPROCS(0) }

// Each does the tasks 0 to n-1, and tells each which worker has it. A task's panic is raised in the caller.
func Each(n int, do func(worker, task int)) {
	if n == 1 {
		do(0, 0)
		return
	}
	var group sync.WaitGroup
	var next atomic.Int64
	var failure atomic.Pointer[any]
	for worker := range min(Workers(), n) {
		group.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					failure.Store(&cause)
				}
			}()
			for task := int(next.Add(1)) - 1; task < n; task = int(next.Add(1)) - 1 {
				do(worker, task)
			}
		})
	}
	group.Wait()
	if failure.Load() != nil {
		panic(*failure.Load())
	}
}

// Span is how many tasks [Spans] hands out at once.
const Span = 1 << 16

// Spans is [Each] for tasks so small that they are handed out in runs.
func Spans(n int, do func(worker, from, to int)) {
	Each((n+Span-1)/Span, func(worker, task int) { do(worker, task*Span, min((task+1)*Span, n)) })
}

// InOrder is [Each] with a second step for each task, which the same worker takes after that of the task before.
func InOrder(n int, do, then func(worker, task int)) {
	turns := make([]chan struct{}, n+1)
	for task := range turns {
		turns[task] = make(chan struct{})
	}
	close(turns[0])
	Each(n, func(worker, task int) {
		defer func() {
			<-turns[task]
			close(turns[task+1])
		}()
		do(worker, task)
		<-turns[task]
		then(worker, task)
	})
}
