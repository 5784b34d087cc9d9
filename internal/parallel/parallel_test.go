package parallel_test

import (
	"runtime"
	"slices"
	"testing"

	"lintel/internal/parallel"
)

func TestSecondStepsComeInOrderAndAPanicHoldsNoneUp(t *testing.T) {
	var order []int
	parallel.InOrder(200, func(_, _ int) { runtime.Gosched() }, func(_, task int) { order = append(order, task) })
	if len(order) != 200 || !slices.IsSorted(order) {
		t.Error(order)
	}
	defer func() {
		if cause := recover(); cause != "third" {
			t.Errorf("the caller gets %v", cause)
		}
	}()
	parallel.InOrder(200, func(_, task int) {
		if task == 3 {
			panic("third")
		}
	}, func(_, _ int) {})
}
