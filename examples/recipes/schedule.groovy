// The body of a script task, with varislot.jar and jna.jar on the class path:
// groovy -cp varislot.jar:jna.jar schedule.groovy /path/to/libvarislot.so varislot.toml out
import groovy.json.JsonOutput
import groovy.json.JsonSlurper
import varislot.Varislot

def (library, config, output) = args
def reply = new Varislot(library).run(JsonOutput.toJson([command: 'schedule', config: config, output: output]))
def result = new JsonSlurper().parseText(reply.result)
if (reply.status != Varislot.OK) {
    throw new IllegalStateException(result.messages)
}
print result.text
