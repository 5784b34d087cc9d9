package rehearsal

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
)

// Need is one permission that a call requires.
type Need struct {
	Action, Resource string
	Context          map[string]string // condition keys
	Signer           string            // the caller's aws:userid
}

// Statement is one statement of a policy.
type Statement struct {
	Effect           string
	Action, Resource List
	Principal        json.RawMessage
	Condition        map[string]map[string]List
}

// List is a JSON list of strings, or one string.
type List []string

// UnmarshalJSON implements [json.Unmarshaler].
func (l *List) UnmarshalJSON(data []byte) error {
	if data[0] == '[' {
		return json.Unmarshal(data, (*[]string)(l))
	}
	*l = List{""}
	return json.Unmarshal(data, &(*l)[0])
}

func (l List) matches(s string) bool {
	return slices.ContainsFunc(l, func(pattern string) bool {
		return regexp.MustCompile("(?s)^" + strings.ReplaceAll(regexp.QuoteMeta(pattern), `\*`, ".*") + "$").MatchString(s)
	})
}

func (s Statement) applies(n Need) bool {
	if !s.Action.matches(n.Action) || !s.Resource.matches(n.Resource) {
		return false
	}
	for operator, keys := range s.Condition {
		for key, want := range keys {
			value, present := n.Context[key]
			var holds bool
			switch operator {
			case "StringLike", "StringEquals", "Bool", "ForAllValues:StringLike":
				var filled List
				for _, pattern := range want {
					filled = append(filled, strings.ReplaceAll(pattern, "${aws:userid}", n.Signer))
				}
				holds = present && filled.matches(value)
			case "ArnNotEquals":
				holds = !want.matches(value)
			case "Null":
				holds = present == (want[0] == "false")
			default:
				panic("the condition " + operator + " is not evaluated")
			}
			if !holds {
				return false
			}
		}
	}
	return true
}

// Statements returns a resource's policy document.
func (r Resource) Statements() []Statement {
	var p struct {
		PolicyDocument struct{ Statement []Statement }
	}
	r.Decode(&p)
	return p.PolicyDocument.Statement
}

// Grants returns the statements of a role or of a managed policy.
func (t *Template) Grants(principal Resource) []Statement {
	grants := principal.Statements()
	for _, policy := range t.All("IAM::Policy") {
		var p struct{ Roles []string }
		policy.Decode(&p)
		if slices.Contains(p.Roles, principal.Name) {
			grants = append(grants, policy.Statements()...)
		}
	}
	return grants
}

// Denies reports whether a bucket's policy refuses a principal, whatever its own rights. A call is
// over TLS unless its context says otherwise.
func (t *Template) Denies(principal Resource, n Need) bool {
	context := map[string]string{"aws:SecureTransport": "true", "aws:PrincipalArn": principal.ARN}
	for key, value := range n.Context {
		context[key] = value
	}
	n.Context = context
	return slices.ContainsFunc(t.All("S3::BucketPolicy"), func(policy Resource) bool {
		return slices.ContainsFunc(policy.Statements(), func(s Statement) bool { return s.Effect == "Deny" && s.applies(n) })
	})
}

// Allows evaluates the template's policies as IAM would.
func (t *Template) Allows(principal Resource, n Need) bool {
	granted := slices.ContainsFunc(t.Grants(principal), func(s Statement) bool { return s.Effect == "Allow" && s.applies(n) })
	return granted && !t.Denies(principal, n)
}
