"""What leaves the box: to the ward's broker, to the hospital's HL7 receiver, and as a FHIR file."""
