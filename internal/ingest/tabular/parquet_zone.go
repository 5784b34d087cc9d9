package tabular

import (
	"bytes"
	"encoding/base64"
	"strings"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	flatbuffers "github.com/google/flatbuffers/go"
)

// zoneOf returns the zone that the writer gave a timestamp column, or UTC. Parquet itself keeps only
// the instant, and midnight in Paris is the day before in UTC.
//
// The zone is in the Arrow schema that writers put in the footer. Arrow's own reader allocates
// whatever sizes a damaged one claims, so this goes straight to the one string, and must be guarded.
func (t *parquetTable) zoneOf(name string) (*time.Location, error) {
	stored := t.Metadata("ARROW:schema")
	if stored == "" {
		return time.UTC, nil
	}
	data, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(stored, "="))
	if err != nil {
		return nil, damaged("its Arrow schema is not base64")
	}
	data = bytes.TrimPrefix(data, []byte{0xff, 0xff, 0xff, 0xff})[4:] // a marker and a length

	// The slots of the tables in Arrow's Message.fbs and Schema.fbs.
	const (
		messageHeader, schemaFields         = 8, 6
		fieldName, fieldTypeKind, fieldType = 4, 8, 10
		kindTimestamp, timestampZone        = 10, 6
	)
	schema := flatTable{flatbuffers.Table{Bytes: data, Pos: flatbuffers.GetUOffsetT(data)}}.child(messageHeader)
	fields := schema.offset(schemaFields)
	for i := range schema.VectorLen(fields) {
		field := schema.at(schema.Vector(fields) + flatbuffers.UOffsetT(4*i))
		if field.text(fieldName) == name && field.GetByteSlot(fieldTypeKind, 0) == kindTimestamp {
			return (&arrow.TimestampType{TimeZone: field.child(fieldType).text(timestampZone)}).GetZone()
		}
	}
	return time.UTC, nil
}

type flatTable struct{ flatbuffers.Table }

func (t flatTable) offset(slot flatbuffers.VOffsetT) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(slot))
}

func (t flatTable) at(reference flatbuffers.UOffsetT) flatTable {
	return flatTable{flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(reference)}}
}

func (t flatTable) child(slot flatbuffers.VOffsetT) flatTable { return t.at(t.Pos + t.offset(slot)) }

func (t flatTable) text(slot flatbuffers.VOffsetT) string {
	if t.offset(slot) == 0 {
		return ""
	}
	return string(t.ByteVector(t.Pos + t.offset(slot)))
}
