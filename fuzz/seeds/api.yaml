openapi: 3.0.3
info: {title: Depot API, version: 1.10}
paths:
  /crates/{id}:
    parameters:
      - $ref: '#/components/parameters/id'
    get:
      summary: Get a crate
      responses:
        200:
          description: The crate
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Crate'}
    delete:
      responses:
        404: {$ref: 'errors.yaml#/NotFound'}
components:
  parameters:
    id: {name: id, in: path, required: true, description: Its number, schema: {type: integer}}
  schemas:
    Crate:
      allOf:
        - required: [state]
          properties:
            state: {type: string, enum: [full, empty]}
      properties:
        size: &size {type: object, properties: {width: {type: number}}}
        inner: {type: array, items: {$ref: '#/components/schemas/Crate'}}
    Size: *size
