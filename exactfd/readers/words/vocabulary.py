"""The words that headings are made of, in lower case and without accents. headings.py uses them."""


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _phrases(text: str) -> frozenset[str]:
    """Whole headings, which are compared without their spaces."""
    return frozenset(text.replace(" ", "").split(","))


AGENTS = words(
    "agent applicant attendee bidder candidate child employee family guest heir household kid "
    "member participant people person player pupil resident respondent reviewer roommate staff "
    "student teacher team tenant user voter who worker "
    "buyer client customer doctor faculty group intern nurse partner professor researcher "
    "sibling trainee tutor volunteer "
    "kunde mitarbeiter alumno eleve estudiante etudiant schuler teilnehmer studierende gutachter "
    "aluno studente leerling"
)
ITEMS = words(
    "alternative chore course good house item job object option paper project room school seminar "
    "shift slot task topic submission workshop module elective activity thesis "
    "projekt kurs thema projet cours sujet atelier proyecto curso projeto progetto corso"
)
NAMES = words(
    "name surname forename firstname lastname fullname vorname nachname familienname naam voornaam "
    "achternaam nom prenom nombre apellido nome cognome sobrenome navn namn fornamn efternamn nimi "
    "imie nazwisko jmeno prijmeni soyad soyadı имя фамилия фио 姓名 名前 氏名 이름"
)
IDS = words(
    "id email username uid netid login matrikel matrikelnummer matrikelnr matricola matricule "
    "matricula studentnummer benutzername anmeldename nutzername identifiant dni courriel correo "
    "学号 学籍番号 학번"
)
NUMBERS = words("index label mail no nr number nummer numero")
QUALIFIERS = words("address code e first full given key last")
FILLERS = words(
    "your what is s please enter the a of and are you in do university roll registration "
    "dein deine ihr ihre und vor adresse votre ton et de d du tu su y del completo electronico "
    "direccion endereco seu indirizzo di je en i"
)
OTHER_PEOPLE = words(
    "supervisor advisor adviser parent guardian tutor teacher partner friend team group class"
)

VALUES = words(
    "bid chance points preference pref probability rating score utilities utility valuation value "
    "values weight interest bewertung punkte wert valeur valor puntuacion punteggio"
)
RANKS = words("rank ranks ranking rang rangfolge reihenfolge classement classez ordena ordene")
ORDERS = RANKS | words("order ordered ordre orden ordem ordine volgorde prioritize prioritise")
RATING = RANKS | words(
    "rate rating score how please which choose select preference preferences interest points "
    "availability available bewerte bewerten bewertung notez valora califica avalie"
)
CHOICES = words(
    "choice preference pref priority pick wish rank wunsch wahl prioritat praferenz choix voeu "
    "voeux vœu vœux opcion eleccion preferencia prioridad opcao escolha scelta preferenza keuze "
    "voorkeur val valg onske wybor volba toive tercih выбор приоритет "
    "wishes 希望 志愿 志願 지망"
)
FAVOURITES = words(
    "favourite favorite preferred top main primary best ideal hauptwunsch favorit prefere favorito"
)
RESERVES = words(
    "backup back reserve alternative alternate fallback secondary ersatz ersatzwunsch reserva "
    "alternativa secours"
)
LEAST_LIKED = words("least worst")
TICKING = words("all tick check available can apply")
ORDINALS = {
    word: number
    for number, forms in enumerate(
        (
            "first erste erster erstes erst premier premiere primera primer primero primeira "
            "prima primo eerste forsta forste pierwszy 一",
            "second zweite zweiter zweites zweit deuxieme seconde segunda segundo seconda secondo "
            "tweede andra drugi 二",
            "third dritte dritter drittes dritt troisieme tercera tercer tercero terceira terza "
            "terzo derde tredje trzeci 三",
            "fourth vierte vierter viertes viert quatrieme cuarta cuarto quarta vierde 四",
            "fifth funfte funfter funftes funft cinquieme quinta quinto vijfde 五",
            *("sixth", "seventh", "eighth", "ninth", "tenth"),
        ),
        1,
    )
    for word in forms.split()
}
PLAIN_ENDINGS = words("st nd rd th er ere eme")
ORDINAL_ENDINGS = PLAIN_ENDINGS | words("re e a o ra da de ste")
"""The others make an ordinal only beside a word for choice: "1A" is a room."""

TIMESTAMPS = _phrases(
    "timestamp,start time,completion time,submitted,submitted at,submitted on,submit date,"
    "submission date,submission time,date submitted,date started,date last action,created at,"
    "last modified time,last modified,start date,end date,recorded date,zeitstempel,startzeit,"
    "fertigstellungszeit,horodateur,horodatage,heure de debut,heure de fin,marca temporal,"
    "hora de inicio,hora de finalizacion,carimbo de data hora,informazioni cronologiche,"
    "tijdstempel,tidsstampel,sygnatura czasowa,отметка времени,タイムスタンプ,时间戳记"
)
RESPONSE_IDS = _phrases(
    "response id,respondent id,record id,entry id,response number,response no,antwort id,"
    "id de la reponse,id de respuesta"
)
METADATA = _phrases(
    "duration in seconds,duration seconds,duration s,duration sec,time taken,time spent,ip address,"
    "location latitude,location longitude,distribution channel,user language,start language,"
    "external reference,external data reference,response type,q recaptcha score,last page,"
    "collector id,total points,total score,quiz feedback,grade posted time,letzte seite,"
    "derniere page,ultima pagina"
)
LIKELY_METADATA = _phrases(
    "progress,finished,status,duration,complete,completed,seed,score,attempt,seconds,latitude,"
    "longitude,consent,response,row,dauer,duree,duracion,fortschritt,punktzahl,puntuacion"
)
PHONES = words("phone telephone mobile tel telefon telefono")
PERSONAL = PHONES | words(
    "year age old gpa cgpa grade grades marks semester class cohort credits ects level gender sex "
    "zip postcode section seniority priority programme program major department campus degree "
    "skill experience tenure "
    "jahr jahrgang studienjahr fachsemester alter klasse note notenschnitt annee classe moyenne "
    "niveau edad ano semestre promedio nota idade eta anno leeftijd jaar klas"
)
PERSONAL_QUALIFIERS = words("study current average group how birth school entry earned etudes")
REMARKS = words(
    "comment note remark feedback why reason motivation explain anything "
    "kommentar bemerkung bemerkungen anmerkung anmerkungen begrundung commentaire remarque "
    "comentario observaciones commenti opmerking opmerkingen"
)
TOTALS = words("total totals sum summe gesamt somme suma soma totale totaal итого 合計 合计")
AVERAGES = words("average avg mean median durchschnitt mittelwert moyenne promedio gemiddelde")
LEFTOVERS = words("used spent left remaining checksum check count")

SEATS = words(
    "capacity capacities cap seat seats places spots spaces vacancies quota limit kapazitat platze "
    "capacite capacidad plazas cupo cupos vagas posti plaatsen capaciteit"
)
MOST = words("max maximum maximal maximale maximo massimo upper most hochstens maxsize")
LEAST = words("min minimum minimums minimal minimale minimo lower least mindestens minsize quorum")
NEEDING = words("required requirement needed need needs necessary benotigt erforderlich requis")
RUNNING = words(
    "to for run open start viable enrolment enrollment intake attendance class count headcount"
)
COUNTING = words(
    "number no num n nb of at per size bound available total students reviews participants people "
    "anzahl personen teilnehmerzahl nombre numero de d"
)
DEMANDS = words("demand quota capacity load")
COUNTS = words("count amount quantity number n hours anzahl")
SHARES = words("share shares entitlement entitlements weight stake portion anteil erbteil")
AMOUNTS = MOST | words("number many num no n nb anzahl viele nombre combien numero cuantos")
WANTING = words(
    "how of do you want need would like to take can will review wanted needed requested required "
    "desired this term semester wie gewunschte de souhaites quieres"
)
PLURALS = words(
    "reviews classes activities theses kurse projekte themen cours corsi sessions assignments"
)
CONFLICTS = words("conflict forbidden coi barred excluded banned konflikt konflikte conflit")
GROUPS = words(
    "group supervisor advisor adviser lecturer teacher tutor lab department staff professor "
    "gruppe betreuer dozent lehrstuhl groupe encadrant grupo gruppo begeleider"
)
STARTS = words("start starts begin begins from beginn von debut inicio")
ENDS = words("end ends finish until to till ende bis fin")
SLOTS = words(
    "slot timeslot time times period periods block day days weekday date dates hour week weeks "
    "semester term quarter session clash when schedule meeting zeit uhrzeit termin tag wochentag "
    "datum stunde creneau horaire jour heure semestre horario dia hora fecha"
)
DAY_NAMES = (
    "monday mon mo m montag lundi lunes",
    "tuesday tues tue tu t dienstag di mardi martes",
    "wednesday weds wed we w mittwoch mi mercredi miercoles",
    "thursday thurs thur thu th r donnerstag do jeudi jueves",
    "friday fri fr f freitag vendredi viernes",
    "saturday sat sa samstag samedi sabado",
    "sunday sun su sonntag so dimanche domingo",
)
DAYS = {name: k for k, names in enumerate(DAY_NAMES) for name in names.split()}
DAYS |= {f"{name}s": k for name, k in DAYS.items() if name.endswith("day")}
