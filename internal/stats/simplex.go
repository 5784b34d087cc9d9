package stats

import (
	"cmp"
	"math"
	"slices"
)

// vertex is a point of the plane, with a function's value there.
type vertex struct {
	u, v, value float64
	of          int // which function, if several are searched at once
}

// beyond returns the point that lies beyond one, by a multiple of its distance from another.
func (p vertex) beyond(from vertex, times float64) vertex {
	return vertex{u: float64((p.u-from.u)*times) + p.u, v: float64((p.v-from.v)*times) + p.v, of: p.of}
}

// simplex is one search by Nelder and Mead's method.
type simplex struct {
	vertices         [3]vertex // the best first
	centre           vertex    // of the first two
	reflected, other vertex    // the points on trial
	record           float64   // the value that it last improved to
	stalled          int       // iterations since
}

func (s *simplex) best() vertex    { return s.vertices[0] }
func (s *simplex) converged() bool { return s.stalled >= 25 }

// descend searches for a minimum from each of some points, in step, so that a function can take the points of all the searches at once.
// Gonum's search takes the same steps, and the test has it as the oracle. It passes each point between goroutines, which takes longer than a cheap function does.
func descend(starts []vertex, size float64, iterations int, evaluate func([]*vertex)) []*simplex {
	var all []*simplex
	var points []*vertex
	for _, p := range starts {
		s := &simplex{vertices: [3]vertex{{u: p.u + size, v: p.v, of: p.of}, {u: p.u, v: p.v + size, of: p.of}, p}}
		all, points = append(all, s), append(points, &s.vertices[0], &s.vertices[1], &s.vertices[2])
	}
	evaluate(points)
	for _, s := range all {
		s.record = s.vertices[2].value
		s.order()
	}
	open, going := slices.Clone(all), make([]*simplex, 0, len(all))
	// stage evaluates the points that some searches ask for, and keeps those that did ask.
	stage := func(ask func(s *simplex)) {
		points = points[:0]
		going = slices.DeleteFunc(going, func(s *simplex) bool {
			before := len(points)
			ask(s)
			return len(points) == before
		})
		evaluate(points)
	}
	for iteration := 2; ; iteration++ { // The start was the first.
		if open = slices.DeleteFunc(open, (*simplex).judge); len(open) == 0 || iteration >= iterations {
			return all
		}
		going = append(going[:0], open...)
		stage(func(s *simplex) {
			s.reflected = s.centre.beyond(s.vertices[2], 1)
			points = append(points, &s.reflected)
		})
		stage(func(s *simplex) {
			if s.tryOther() {
				points = append(points, &s.other)
			}
		})
		stage(func(s *simplex) {
			if !s.takeOther() {
				s.vertices[1], s.vertices[2] = s.best().beyond(s.vertices[1], -0.5), s.best().beyond(s.vertices[2], -0.5)
				points = append(points, &s.vertices[1], &s.vertices[2])
			}
		})
		for _, s := range going { // They have shrunk.
			s.order()
		}
	}
}

// judge counts an iteration, and reports whether the search has converged.
func (s *simplex) judge() bool {
	if value := s.best().value; s.record-value > 1e-15*max(math.Abs(value), math.Abs(s.record)) {
		s.record, s.stalled = value, 0
	} else {
		s.stalled++
	}
	return s.converged()
}

func (s *simplex) order() {
	slices.SortStableFunc(s.vertices[:], func(a, b vertex) int { return cmp.Compare(a.value, b.value) })
	s.centre = vertex{u: (s.vertices[0].u + s.vertices[1].u) / 2, v: (s.vertices[0].v + s.vertices[1].v) / 2, of: s.best().of}
}

// tryOther takes the reflected point if it is middling. Otherwise it sets another to try, further out or nearer in.
func (s *simplex) tryOther() bool {
	times := -0.5
	switch value := s.reflected.value; {
	case value < s.vertices[0].value:
		times = 2
	case value < s.vertices[1].value:
		s.replaceWorst(s.reflected)
		return false
	case value < s.vertices[2].value:
		times = 0.5
	}
	s.other = s.centre.beyond(s.vertices[2], times)
	return true
}

// takeOther takes the better of the points on trial. It reports false if neither will do.
func (s *simplex) takeOther() bool {
	switch reflected, other, worst := s.reflected.value, s.other.value, s.vertices[2].value; {
	case reflected < s.best().value && other >= reflected:
		s.replaceWorst(s.reflected)
	case reflected < worst && other <= reflected, reflected >= worst && other < worst:
		s.replaceWorst(s.other)
	default:
		return false
	}
	return true
}

func (s *simplex) replaceWorst(p vertex) {
	at := 2
	for ; at > 0 && s.vertices[at-1].value >= p.value; at-- {
		s.vertices[at] = s.vertices[at-1]
	}
	s.vertices[at] = p
	worst := s.vertices[2]
	s.centre.u, s.centre.v = s.centre.u-worst.u/2+p.u/2, s.centre.v-worst.v/2+p.v/2
}
