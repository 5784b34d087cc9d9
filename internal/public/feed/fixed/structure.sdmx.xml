<?xml version="1.0" encoding="UTF-8"?>
<mes:Structure xmlns:mes="http://www.sdmx.org/resources/sdmxml/schemas/v2_1/message" xmlns:str="http://www.sdmx.org/resources/sdmxml/schemas/v2_1/structure" xmlns:com="http://www.sdmx.org/resources/sdmxml/schemas/v2_1/common">
  <mes:Header>
    <mes:ID>LINTEL_INDICES</mes:ID>
    <mes:Test>false</mes:Test>
    <mes:Prepared>2026-12-24T00:00:00Z</mes:Prepared>
    <mes:Sender id="LINTEL"/>
  </mes:Header>
  <mes:Structures>
    <str:Dataflows>
      <str:Dataflow urn="urn:sdmx:org.sdmx.infomodel.datastructure.Dataflow=LINTEL:INDICES(1.0)" agencyID="LINTEL" id="INDICES" version="1.0">
        <com:Name xml:lang="en">Property indices</com:Name>
        <str:Structure><Ref agencyID="LINTEL" id="DSD_INDICES" version="1.0" package="datastructure" class="DataStructure"/></str:Structure>
      </str:Dataflow>
    </str:Dataflows>
    <str:Codelists>
      <str:Codelist urn="urn:sdmx:org.sdmx.infomodel.codelist.Codelist=LINTEL:CL_FREQ(1.0)" agencyID="LINTEL" id="CL_FREQ" version="1.0">
        <com:Name xml:lang="en">Frequencies</com:Name>
        <str:Code id="B"><com:Name xml:lang="en">Daily, on business days</com:Name></str:Code>
        <str:Code id="W2"><com:Name xml:lang="en">Fortnightly</com:Name></str:Code>
        <str:Code id="M"><com:Name xml:lang="en">Monthly</com:Name></str:Code>
        <str:Code id="Q"><com:Name xml:lang="en">Quarterly</com:Name></str:Code>
      </str:Codelist>
      <str:Codelist urn="urn:sdmx:org.sdmx.infomodel.codelist.Codelist=LINTEL:CL_OBS_STATUS(1.0)" agencyID="LINTEL" id="CL_OBS_STATUS" version="1.0">
        <com:Name xml:lang="en">Observation statuses</com:Name>
        <str:Code id="A"><com:Name xml:lang="en">Normal value</com:Name></str:Code>
        <str:Code id="D"><com:Name xml:lang="en">Definition differs</com:Name></str:Code>
        <str:Code id="E"><com:Name xml:lang="en">Estimated value</com:Name></str:Code>
        <str:Code id="I"><com:Name xml:lang="en">Imputed value</com:Name></str:Code>
      </str:Codelist>
      <str:Codelist urn="urn:sdmx:org.sdmx.infomodel.codelist.Codelist=LINTEL:CL_STATUS(1.0)" agencyID="LINTEL" id="CL_STATUS" version="1.0">
        <com:Name xml:lang="en">How a value came about</com:Name>
        <str:Code id="live"><com:Name xml:lang="en">Determined for its own release</com:Name></str:Code>
        <str:Code id="backtest"><com:Name xml:lang="en">Determined afterwards, from history</com:Name></str:Code>
        <str:Code id="revised"><com:Name xml:lang="en">Restated by a later release</com:Name></str:Code>
        <str:Code id="unadjusted"><com:Name xml:lang="en">Seasonal adjustment was called for, and not possible</com:Name></str:Code>
        <str:Code id="imputed"><com:Name xml:lang="en">A missing input was carried forward</com:Name></str:Code>
        <str:Code id="disrupted"><com:Name xml:lang="en">The level repeats, for want of data</com:Name></str:Code>
        <str:Code id="judgment"><com:Name xml:lang="en">Set or held by a decision</com:Name></str:Code>
        <str:Code id="corrected"><com:Name xml:lang="en">Restated by a decision, to repair an error</com:Name></str:Code>
      </str:Codelist>
    </str:Codelists>
    <str:Concepts>
      <str:ConceptScheme urn="urn:sdmx:org.sdmx.infomodel.conceptscheme.ConceptScheme=LINTEL:CS_INDICES(1.0)" agencyID="LINTEL" id="CS_INDICES" version="1.0">
        <com:Name xml:lang="en">Concepts of property indices</com:Name>
        <str:Concept id="FREQ"><com:Name xml:lang="en">Frequency</com:Name></str:Concept>
        <str:Concept id="INDEX"><com:Name xml:lang="en">Index, by its id in the catalog</com:Name></str:Concept>
        <str:Concept id="SERIES"><com:Name xml:lang="en">Series within the index; _T is the headline</com:Name></str:Concept>
        <str:Concept id="TIME_PERIOD"><com:Name xml:lang="en">Period</com:Name></str:Concept>
        <str:Concept id="OBS_VALUE"><com:Name xml:lang="en">Value, as published</com:Name></str:Concept>
        <str:Concept id="OBS_STATUS"><com:Name xml:lang="en">Observation status</com:Name></str:Concept>
        <str:Concept id="STATUS"><com:Name xml:lang="en">How the value came about</com:Name></str:Concept>
      </str:ConceptScheme>
    </str:Concepts>
    <str:DataStructures>
      <str:DataStructure urn="urn:sdmx:org.sdmx.infomodel.datastructure.DataStructure=LINTEL:DSD_INDICES(1.0)" agencyID="LINTEL" id="DSD_INDICES" version="1.0">
        <com:Name xml:lang="en">Property indices</com:Name>
        <str:DataStructureComponents>
          <str:DimensionList id="DimensionDescriptor">
            <str:Dimension id="FREQ" position="1">
              <str:ConceptIdentity><Ref agencyID="LINTEL" maintainableParentID="CS_INDICES" maintainableParentVersion="1.0" id="FREQ" package="conceptscheme" class="Concept"/></str:ConceptIdentity>
              <str:LocalRepresentation><str:Enumeration><Ref agencyID="LINTEL" id="CL_FREQ" version="1.0" package="codelist" class="Codelist"/></str:Enumeration></str:LocalRepresentation>
            </str:Dimension>
            <str:Dimension id="INDEX" position="2">
              <str:ConceptIdentity><Ref agencyID="LINTEL" maintainableParentID="CS_INDICES" maintainableParentVersion="1.0" id="INDEX" package="conceptscheme" class="Concept"/></str:ConceptIdentity>
              <str:LocalRepresentation><str:TextFormat textType="String"/></str:LocalRepresentation>
            </str:Dimension>
            <str:Dimension id="SERIES" position="3">
              <str:ConceptIdentity><Ref agencyID="LINTEL" maintainableParentID="CS_INDICES" maintainableParentVersion="1.0" id="SERIES" package="conceptscheme" class="Concept"/></str:ConceptIdentity>
              <str:LocalRepresentation><str:TextFormat textType="String"/></str:LocalRepresentation>
            </str:Dimension>
            <str:TimeDimension id="TIME_PERIOD" position="4">
              <str:ConceptIdentity><Ref agencyID="LINTEL" maintainableParentID="CS_INDICES" maintainableParentVersion="1.0" id="TIME_PERIOD" package="conceptscheme" class="Concept"/></str:ConceptIdentity>
              <str:LocalRepresentation><str:TextFormat textType="ObservationalTimePeriod"/></str:LocalRepresentation>
            </str:TimeDimension>
          </str:DimensionList>
          <str:AttributeList id="AttributeDescriptor">
            <str:Attribute id="OBS_STATUS" assignmentStatus="Mandatory">
              <str:ConceptIdentity><Ref agencyID="LINTEL" maintainableParentID="CS_INDICES" maintainableParentVersion="1.0" id="OBS_STATUS" package="conceptscheme" class="Concept"/></str:ConceptIdentity>
              <str:LocalRepresentation><str:Enumeration><Ref agencyID="LINTEL" id="CL_OBS_STATUS" version="1.0" package="codelist" class="Codelist"/></str:Enumeration></str:LocalRepresentation>
              <str:AttributeRelationship><str:PrimaryMeasure><Ref id="OBS_VALUE"/></str:PrimaryMeasure></str:AttributeRelationship>
            </str:Attribute>
            <str:Attribute id="STATUS" assignmentStatus="Mandatory">
              <str:ConceptIdentity><Ref agencyID="LINTEL" maintainableParentID="CS_INDICES" maintainableParentVersion="1.0" id="STATUS" package="conceptscheme" class="Concept"/></str:ConceptIdentity>
              <str:LocalRepresentation><str:Enumeration><Ref agencyID="LINTEL" id="CL_STATUS" version="1.0" package="codelist" class="Codelist"/></str:Enumeration></str:LocalRepresentation>
              <str:AttributeRelationship><str:PrimaryMeasure><Ref id="OBS_VALUE"/></str:PrimaryMeasure></str:AttributeRelationship>
            </str:Attribute>
          </str:AttributeList>
          <str:MeasureList id="MeasureDescriptor">
            <str:PrimaryMeasure id="OBS_VALUE">
              <str:ConceptIdentity><Ref agencyID="LINTEL" maintainableParentID="CS_INDICES" maintainableParentVersion="1.0" id="OBS_VALUE" package="conceptscheme" class="Concept"/></str:ConceptIdentity>
              <str:LocalRepresentation><str:TextFormat textType="Decimal"/></str:LocalRepresentation>
            </str:PrimaryMeasure>
          </str:MeasureList>
        </str:DataStructureComponents>
      </str:DataStructure>
    </str:DataStructures>
  </mes:Structures>
</mes:Structure>
