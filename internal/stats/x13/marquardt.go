package x13

import "math"

// Levenberg-Marquardt for two parameters, after Moré (1978), "The Levenberg-Marquardt algorithm:
// implementation and theory", with MINPACK's constants. The airline likelihood is often greatest on the
// edge of the allowed square, or has a second peak there, so the estimates are the Census program's
// only if the search takes the same steps.

const epsilon = 0x1p-52

type vector = [2]float64

// quadratic is the local model of a sum of squares, in parameters scaled by D: J'J and J'r.
type quadratic struct {
	a, b, c  float64 // J'J is [a b; b c]
	gradient vector
}

func norm(v vector) float64 { return math.Hypot(v[0], v[1]) }

// solve returns (J'J + λI)⁻¹v.
func (q quadratic) solve(lambda float64, v vector) vector {
	a, c := q.a+lambda, q.c+lambda
	det := a*c - q.b*q.b
	return vector{(c*v[0] - q.b*v[1]) / det, (a*v[1] - q.b*v[0]) / det}
}

// step returns the negative of the best step about as long as the radius, or shorter, and its damping
// λ. That is found by Newton's method from the last one, within bounds.
func (q quadratic) step(radius, lambda float64) (vector, float64) {
	newton := func(lambda float64, p vector) float64 {
		length, bent := norm(p), q.solve(lambda, p)
		return (length - radius) / radius * length * length / (p[0]*bent[0] + p[1]*bent[1])
	}
	low, high := 0.0, norm(q.gradient)/radius
	if q.a*q.c > q.b*q.b {
		p := q.solve(0, q.gradient)
		if norm(p) <= 1.1*radius {
			return p, 0
		}
		low = newton(0, p)
	}
	if lambda = min(max(lambda, low), high); lambda == 0 {
		lambda = high / 1000
	}
	for try := 1; ; try++ {
		p := q.solve(lambda, q.gradient)
		if try == 10 || math.Abs(norm(p)-radius) <= radius/10 {
			return p, lambda
		}
		if norm(p) > radius {
			low = max(low, lambda)
		}
		if lambda = max(low, lambda+newton(lambda, p)); lambda == 0 {
			lambda = high / 1000
		}
	}
}

// marquardt is one search.
type marquardt struct {
	// residuals fills r for the parameters x. With check set it may refuse them, by giving large values.
	residuals func(r []float64, x vector, check bool)
	r, trial  []float64
	jacobian  [2][]float64
}

func newMarquardt(n int, residuals func([]float64, vector, bool)) *marquardt {
	space := func() []float64 { return make([]float64, n) }
	return &marquardt{residuals: residuals, r: space(), trial: space(), jacobian: [2][]float64{space(), space()}}
}

// linearise takes forward differences, and widens the scale D to the lengths of J's columns.
func (s *marquardt) linearise(x vector, scale *vector) quadratic {
	var squares vector
	for j, column := range s.jacobian {
		h, moved := math.Sqrt(epsilon)*math.Abs(x[j]), x
		if h == 0 {
			h = math.Sqrt(epsilon)
		}
		moved[j] += h
		s.residuals(column, moved, false)
		for t, r := range s.r {
			column[t] = (column[t] - r) / h
		}
		squares[j] = dot(column, column)
		if scale[j] = max(scale[j], math.Sqrt(squares[j])); scale[j] == 0 {
			scale[j] = 1
		}
	}
	return quadratic{
		a: squares[0] / (scale[0] * scale[0]), b: dot(s.jacobian[0], s.jacobian[1]) / (scale[0] * scale[1]), c: squares[1] / (scale[1] * scale[1]),
		gradient: vector{dot(s.jacobian[0], s.r) / scale[0], dot(s.jacobian[1], s.r) / scale[1]},
	}
}

// minimise moves x until the sum of squares falls by no more than the share tolerance, or for the given
// number of steps. It returns the number taken.
func (s *marquardt) minimise(x *vector, tolerance float64, most int) (steps int) {
	s.residuals(s.r, *x, false)
	sum := dot(s.r, s.r)
	var scale vector
	var radius, lambda float64
	size := func() float64 { return norm(vector{scale[0] * x[0], scale[1] * x[1]}) }
	for steps < most {
		q := s.linearise(*x, &scale)
		if !(norm(q.gradient) > 0) {
			return steps
		}
		if steps == 0 {
			radius = 100 * max(size(), epsilon)
		}
		for accepted := false; !accepted; {
			var p vector
			if p, lambda = q.step(radius, lambda); steps == 0 {
				radius = min(radius, norm(p))
			}
			next := vector{x[0] - p[0]/scale[0], x[1] - p[1]/scale[1]}
			s.residuals(s.trial, next, true)
			nextSum := dot(s.trial, s.trial)

			actual, wild := 1-nextSum/sum, !(nextSum < 100*sum)
			if wild {
				actual = -1
			}
			linear, damped := (q.a*p[0]*p[0]+2*q.b*p[0]*p[1]+q.c*p[1]*p[1])/sum, lambda*norm(p)*norm(p)/sum
			predicted := linear + 2*damped
			ratio := actual / predicted
			if !(ratio > 0.25) {
				shrink := 0.5
				if slope := linear + damped; actual < 0 {
					shrink = slope / (2*slope - actual)
				}
				if wild || !(shrink >= 0.1) {
					shrink = 0.1
				}
				radius, lambda = shrink*min(radius, 10*norm(p)), lambda/shrink
			} else if lambda == 0 || ratio >= 0.75 {
				radius, lambda = 2*norm(p), lambda/2
			}
			if accepted = ratio >= 1e-4; accepted {
				*x, sum, s.r, s.trial = next, nextSum, s.trial, s.r
				steps++
			}
			if math.Abs(actual) <= tolerance && predicted <= tolerance && ratio <= 2 || !(radius > epsilon*max(size(), epsilon)) {
				return steps
			}
		}
	}
	return steps
}
